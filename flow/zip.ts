import { doorbell } from "../_core/doorbell.ts";
import { type Group, withGroup } from "../_core/group.ts";
import { Ring } from "../_core/ring.ts";
import {
  attempt,
  DONE,
  noop,
  Pause,
  type Sink,
  type Step,
} from "../_core/step.ts";
import { Task } from "../_core/task.ts";
import { Waiter } from "../_core/waiter.ts";
import { watching } from "../_core/watch.ts";
import { checkFlows, createFlow, type Flow, run } from "./_flow.ts";
import type { ValuesOf } from "./types.ts";

/**
 * Emits a tuple of the first value of each flow, then of the second, and so on,
 * until one flow ends. The first flow runs in step with the collector, and the
 * others one value ahead.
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
 */
export function zip<F extends readonly Flow<unknown>[]>(
  ...flows: F
): Flow<ValuesOf<F>>;
export function zip(...flows: Flow<unknown>[]): Flow<unknown[]> {
  checkFlows("zip", flows);
  return createFlow((downstream, task) =>
    withGroup(task, (group) => zipInto(flows, downstream, group))
  );
}

/** How often the first input resumes the others before it waits for them. */
const BURST = 1024;

function zipInto(
  [first, ...others]: Flow<unknown>[],
  downstream: Sink<unknown[]>,
  group: Group,
): void {
  if (!first) return;
  const width = others.length + 1;
  let values: unknown[] = Array(width);
  let missing = width;
  /** A tuple that another input has completed, for the first to deliver. */
  let formed: unknown[] | undefined;
  let waiter: Waiter | undefined;
  /** The other inputs that wait. The first `due` of them have been paired. */
  const paused = new Ring<Pause>();
  let due = 0;
  let burst = 0;

  const resumeDue = (): void => {
    while (due > 0 && !group.cancelled) {
      due--;
      paused.shift().end();
    }
  };
  const resumeSoon = doorbell(resumeDue);
  group.listen({
    cancel(reason): void {
      for (; due > 0; due--) paused.shift().end(DONE);
      while (paused.size > 0) paused.shift().fail(reason);
    },
  });

  /** Fills one place, and tells whether that has formed a tuple. */
  const fill = (index: number, value: unknown): boolean => {
    group.check();
    values[index] = value;
    if (--missing > 0) return false;
    formed = values;
    values = Array(missing = width);
    due = paused.size;
    if (due > 0) resumeSoon();
    return true;
  };

  let thrown: { error: unknown } | undefined;
  // The others are cancelled only once this has unwound the first flow.
  const collector = watching(
    downstream,
    group.parent!,
    (error) => thrown = { error },
  );
  const deliver = (): Step => {
    const tuple = formed!;
    formed = waiter = undefined;
    return collector(tuple);
  };

  // A block may have entered an async context around its `emit`. But it would
  // have a task under `lead`, so with none the others can go on from here.
  const lead = new Task(group);
  const mayResume = (): boolean => !lead.listeners && ++burst % BURST > 0;
  const leadSink: Sink<unknown> = (value) => {
    const isComplete = fill(0, value);
    if (!isComplete && mayResume()) resumeDue();
    if (formed) return deliver();
    return (waiter = new Waiter(group, "zip")).promise.then(deliver);
  };
  const collectFirst = (): Step =>
    attempt(() => run(first, leadSink, lead), noop, (error) => {
      group.fail(error);
      if (thrown) group.fail(thrown.error, group.parent);
    });
  group.spawn(collectFirst, () => group.cancel());

  others.forEach((source, index) => {
    const pause = new Pause();
    const sink: Sink<unknown> = (value) => {
      if (fill(index + 1, value)) return waiter?.resolve();
      paused.push(pause);
      return pause;
    };
    group.spawn(() => run(source, sink, group), () => group.cancel());
  });
}
