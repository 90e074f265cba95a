import { guardDepth } from "../_core/depth.ts";
import type { StageFacts } from "../_core/stage.ts";
import type { Sink, Step } from "../_core/step.ts";
import { Task } from "../_core/task.ts";
import type { Token } from "../_core/token.ts";
import { definitionOf, type Flow, type FlowObserver } from "../flow/_flow.ts";
import { fusedStages } from "./_row.ts";
import type { StageRun } from "./_stage_run.ts";
import { observeSink, whenEnded } from "./_steps.ts";

/**
 * Follows one stage for every monitor after it. The stage's task carries its
 * observer, and `run` hands it each flow that the stage collects. That flow's
 * stage gets an observer in turn, and so on up to the sources.
 */
export class Observer implements FlowObserver {
  /** The flow before this stage in the pipe. */
  readonly #source: Flow<unknown> | undefined;
  /** This stage's run, in each monitor that watches it. */
  readonly #runs: readonly StageRun[];
  /** The same, for the last of the buffers that have fused with this stage. */
  readonly #bufferRuns: readonly StageRun[];

  private constructor(
    source: Flow<unknown> | undefined,
    runs: readonly StageRun[],
    bufferRuns: readonly StageRun[] = runs,
  ) {
    this.#source = source;
    this.#runs = runs;
    this.#bufferRuns = bufferRuns;
  }

  /** Starts a monitor's watch. Later monitors, which `task` carries, go on too. */
  static forCollector(
    collector: StageRun,
    source: Flow<unknown>,
    task: Task,
  ): Observer {
    const later = task.stage instanceof Observer ? task.stage.#runs : [];
    return new Observer(source, [...later, collector]);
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

  run<T>(flow: Flow<T>, sink: Sink<T>, task: Task): Step {
    const definition = definitionOf(flow);
    const lastRuns = this.#isInCallback(task) ? [] : this.#start(flow);
    if (lastRuns.length === 0) {
      return guardDepth(definition.run, sink, withObserver(task, undefined));
    }

    // Stages that share a buffer run as one. Each still gets its row.
    const started = [...lastRuns];
    let runs = lastRuns;
    for (let n = fusedStages(definition).length; n > 1; n--) {
      runs = runs.map((run) => run.startSource());
      started.push(...runs);
    }

    const observed = started.reduce(observeSink, sink);
    const observer = new Observer(definition.source, runs, lastRuns);
    const start = (): Step =>
      guardDepth(definition.run, observed, withObserver(task, observer));
    return whenEnded(
      () => withRowsOnStack(runs, start),
      () => started.reverse().forEach((run) => run.end()),
    );
  }

  #start(flow: Flow<unknown>): StageRun[] {
    return this.#runs.flatMap((run) =>
      flow === this.#source && !run.hasSource
        ? run.startSource()
        : run.startInnerFlow(flow) ?? []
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
    const hasInputs = this.#source !== undefined ||
      this.#runs[0].facts.hasFixedInputs;
    return isCollection && task.self.stage === this && hasInputs === true;
  }
}

/**
 * `task` with another observer. A child task would change the order in which a
 * cancellation reaches the stages, so this is a proxy of the same task.
 */
function withObserver(task: Task, observer: Observer | undefined): Task {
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
