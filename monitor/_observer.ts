import { guardDepth } from "../_core/depth.ts";
import type { Group } from "../_core/group.ts";
import type { StageFacts } from "../_core/stage.ts";
import type { Sink, Step } from "../_core/step.ts";
import { Task } from "../_core/task.ts";
import type { Token } from "../_core/token.ts";
import type { Queue } from "../channels/_queue.ts";
import { bufferOf } from "../flow/_buffered.ts";
import {
  definitionOf,
  type Flow,
  type FlowDefinition,
  type FlowObserver,
} from "../flow/_flow.ts";
import { observeQueue } from "./_queue_watch.ts";
import { fusedStages } from "./_row.ts";
import type { StageRun } from "./_stage_run.ts";
import { observeSink, whenEnded } from "./_steps.ts";

/**
 * Follows one stage for every monitor after it. The stage's task carries its
 * observer, and `run` hands it each flow that the stage collects. That flow's
 * stage gets an observer in turn, and so on up to the sources.
 */
export class Observer implements FlowObserver {
  /** This stage's run, in each monitor that watches it. The nearest is last. */
  readonly #runs: readonly StageRun[];
  /** The same, for the last of the buffers that have fused with this stage. */
  readonly #bufferRuns: readonly StageRun[];

  private constructor(
    runs: readonly StageRun[],
    bufferRuns: readonly StageRun[] = runs,
  ) {
    this.#runs = runs;
    this.#bufferRuns = bufferRuns;
  }

  /** Collects `source` for a monitor. Later monitors, which `task` carries, go on too. */
  static collect<T>(
    collector: StageRun,
    source: Flow<T>,
    sink: Sink<T>,
    task: Task,
  ): Step {
    const later = task.stage instanceof Observer ? task.stage.#runs : [];
    return new Observer([...later, collector]).run(source, sink, task);
  }

  /**
   * Runs the producer of `source` for a monitor, when the stage after the monitor
   * has fused with it. That stage owns `queue` and `group`. `onEnd` is called
   * when all that the producer has started in `group` has ended.
   */
  static produce<T>(
    collector: StageRun,
    source: Flow<T>,
    { queue, group }: { queue: Queue<T>; group: Group },
    onEnd: () => void,
  ): Step {
    const definition = bufferOf(source)!;
    const last = collector.startSource();
    last.describe({ queued: () => queue.size });
    const { started, runs } = startFused(definition, [last]);
    const stopWatching = observeQueue(queue, started);
    const later = group.stage instanceof Observer ? group.stage : undefined;
    const observer = later
      ? new Observer([...later.#runs, ...runs], [...later.#bufferRuns, last])
      : new Observer(runs, [last]);
    try {
      return withRowsOnStack(
        runs,
        () => definition.producer(queue, withObserver(group, observer)),
      );
    } finally {
      group.whenIdle(() => {
        stopWatching();
        started.reverse().forEach((run) => run.end());
        onEnd();
      });
    }
  }

  describe(facts: StageFacts): void {
    const { queued, ...others } = facts;
    for (const run of this.#runs) run.describe(others);
    if (!("queued" in facts)) return;
    for (const run of this.#bufferRuns) run.describe({ queued });
  }

  startCall(): () => void {
    if (this.#runs.length === 1) return this.#runs[0].startCall();
    const ends = this.#runs.map((run) => run.startCall());
    return () => ends.forEach((end) => end());
  }

  startRead(): () => void {
    const ends = this.#runs.map((run) => run.startRead());
    return () => ends.forEach((end) => end());
  }

  run<T>(flow: Flow<T>, sink: Sink<T>, task: Task): Step {
    const definition = definitionOf(flow);
    const lastRuns = this.#isInCallback(task)
      ? []
      : this.#runs.flatMap((run) => run.startFlow(flow) ?? []);
    if (lastRuns.length === 0) {
      return guardDepth(definition.run, sink, withObserver(task, undefined));
    }

    const { started, runs } = startFused(definition, lastRuns);
    const observed = started.reduce(observeSink, sink);
    const observer = new Observer(runs, lastRuns);
    const start = (): Step =>
      guardDepth(definition.run, observed, withObserver(task, observer));
    return whenEnded(
      () => withRowsOnStack(runs, start),
      () => started.reverse().forEach((run) => run.end()),
    );
  }

  /**
   * Whether `task` belongs to a collection that a callback has started. Several
   * stages may share that callback's context, so it cannot be placed, and counts
   * as the callback's work. A block or a source has a context of its own.
   */
  #isInCallback(task: Task): boolean {
    let isCollection = false;
    for (let at: Token | undefined = task; at?.stage === this; at = at.parent) {
      if (at instanceof Task && at.blockRunner) return false;
      isCollection ||= at instanceof Task && at.name !== undefined;
    }
    const { sourceFlow, facts } = this.#runs.at(-1)!;
    const hasInputs = sourceFlow !== undefined || facts.hasFixedInputs;
    return isCollection && task.self.stage === this && hasInputs === true;
  }
}

/**
 * Stages that share a buffer run as one, but each still gets its row. Given the
 * runs of the last, this starts the others. `runs` are those of the first.
 */
function startFused<T>(
  definition: FlowDefinition<T>,
  lastRuns: StageRun[],
): { started: StageRun[]; runs: StageRun[] } {
  const started = [...lastRuns];
  let runs = lastRuns;
  for (let n = fusedStages(definition).length; n > 1; n--) {
    runs = runs.map((run) => run.startSource());
    started.push(...runs);
  }
  for (const run of runs) run.sourceFlow = definition.source;
  return { started, runs };
}

/**
 * `task` with another observer. A child task would change the order in which a
 * cancellation reaches the stages, so this is a proxy of the same task.
 */
function withObserver<T extends Task>(
  task: T,
  observer: Observer | undefined,
): T {
  return new Proxy(task.self, {
    get(target, key): unknown {
      if (key === "stage") return observer;
      const value = Reflect.get(target, key);
      return typeof value === "function" ? value.bind(target) : value;
    },
  });
}

/** Calls `work`, which runs the code of `runs` until it first waits. */
function withRowsOnStack(runs: readonly StageRun[], work: () => Step): Step {
  const before = runs.map(({ timekeeper }) => timekeeper.onStack);
  for (const { timekeeper, row } of runs) timekeeper.onStack = row;
  try {
    return work();
  } finally {
    runs.forEach(({ timekeeper }, index) => {
      timekeeper.advance();
      timekeeper.onStack = before[index];
    });
  }
}
