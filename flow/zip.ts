import { CollectorWatch } from "../_core/collector_watch.ts";
import { type Group, withGroup } from "../_core/group.ts";
import { Ring } from "../_core/ring.ts";
import {
  attempt,
  noop,
  Pause,
  RESOLVED,
  type Sink,
  type Step,
} from "../_core/step.ts";
import { Task } from "../_core/task.ts";
import { microtaskTrigger } from "../_core/trigger.ts";
import { Waiter } from "../_core/waiter.ts";
import { checkFlows, createFlow, type Flow, run } from "./_flow.ts";
import type { ValuesOf } from "./types.ts";

/**
 * Emits a tuple of the first value of each flow, then of the second, and so on.
 * The first flow waits for the collector, and the others run one value ahead.
 *
 * When one flow ends, the others are cancelled at once. A tuple that is already
 * complete is still emitted.
 *
 * @example Number some letters
 * ```ts
 * import { flowOf, range, toArray, zip } from "@coldflow/flow";
 * import { assertEquals } from "@std/assert";
 *
 * const pairs = zip(flowOf("a", "b"), range(1, Infinity));
 *
 * assertEquals(await pairs.pipe(toArray()), [["a", 1], ["b", 2]]);
 * ```
 *
 * @category Builders
 */
export function zip<F extends readonly Flow<unknown>[]>(
  ...flows: F
): Flow<ValuesOf<F>>;
export function zip(...flows: Flow<unknown>[]): Flow<unknown[]> {
  checkFlows("zip", flows);
  return createFlow(
    "zip",
    (downstream, task) =>
      withGroup(task, (group) => zipInto(flows, downstream, group)),
  );
}

/** After resuming the other inputs this often, the first lets microtasks run. */
const MAX_DIRECT_RESUMES = 1024;

/**
 * Each input puts its value into the tuple that is being filled, and then waits.
 * The first input delivers the tuple, so the collector's errors come out of it.
 */
function zipInto(
  [first, ...others]: Flow<unknown>[],
  downstream: Sink<unknown[]>,
  group: Group,
): void {
  if (!first) return;
  group.stage?.describe({ hasFixedInputs: true });

  const width = others.length + 1;
  let filling: unknown[] = Array(width);
  let missing = width;
  /** A full tuple that the first input has yet to deliver. */
  let full: unknown[] | undefined;
  /** The first input's wait for the others. */
  let firstWaiter: Waiter | undefined;
  /** The other inputs that wait. The oldest `resumable` of them may go on. */
  const paused = new Ring<Pause>();
  let resumable = 0;

  const resumeOthers = (): void => {
    while (resumable > 0 && !group.cancelled) {
      resumable--;
      paused.shift().end();
    }
  };
  const resumeOthersSoon = microtaskTrigger(resumeOthers);
  group.addListener({
    cancel(reason): void {
      // An input whose value is in a full tuple has emitted it successfully.
      for (; resumable > 0; resumable--) paused.shift().end(RESOLVED);
      while (paused.size > 0) paused.shift().fail(reason);
    },
  });

  /** Stores one input's value, and tells whether the tuple is now full. */
  const fill = (index: number, value: unknown): boolean => {
    group.throwIfCancelled();
    filling[index] = value;
    if (--missing > 0) return false;
    full = filling;
    filling = Array(width);
    missing = width;
    resumable = paused.size;
    if (resumable > 0) resumeOthersSoon();
    return true;
  };

  // If the collector throws, the first input cleans up before the others are cancelled.
  const collector = new CollectorWatch(downstream, group.parent!);
  const deliver = (): Step => {
    const tuple = full!;
    full = firstWaiter = undefined;
    return collector.sink(tuple);
  };

  // Resuming the others from inside the first input's sink saves two microtasks
  // for each tuple (benchmark `zipArrays`). That is unsafe if the first input
  // has a user's block, because the others would inherit any async context that
  // the block has entered. Every block adds a listener to `firstTask`, so do it
  // only while there has never been one.
  const firstTask = new Task(group);
  let directResumes = 0;
  const mayResumeDirectly = (): boolean =>
    firstTask.listeners === undefined &&
    ++directResumes % MAX_DIRECT_RESUMES > 0;

  const firstSink: Sink<unknown> = (value) => {
    const isFull = fill(0, value);
    if (!isFull && mayResumeDirectly()) resumeOthers();
    if (full) return deliver();
    firstWaiter = new Waiter(group, "zip");
    return firstWaiter.promise.then(deliver);
  };
  const collectFirst = (): Step =>
    attempt(() => run(first, firstSink, firstTask), noop, (error) => {
      group.fail(error);
      if (collector.hasThrown) group.failFromCollector(collector.error);
    });

  group.spawn(collectFirst, () => group.cancel());
  others.forEach((source, index) => {
    const pause = new Pause();
    const sink: Sink<unknown> = (value) => {
      if (fill(index + 1, value)) return firstWaiter?.resolve();
      paused.push(pause);
      return pause.begin();
    };
    group.spawn(() => run(source, sink, group), () => group.cancel());
  });
}
