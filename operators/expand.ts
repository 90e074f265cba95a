import { checkFunction } from "../_core/check.ts";
import { linkedSink } from "../_core/collector_watch.ts";
import { type Group, withGroup } from "../_core/group.ts";
import { Permits } from "../_core/permits.ts";
import { restartLoop } from "../_core/restart.ts";
import { Ring } from "../_core/ring.ts";
import { after, loop, type Sink, type Step } from "../_core/step.ts";
import { WaitQueue } from "../_core/wait_queue.ts";
import { type Flow, run } from "../flow/_flow.ts";
import { operator } from "../flow/_operator.ts";
import type { Operator } from "../flow/types.ts";
import { flattenSink } from "./_parts/flatten.ts";
import { checkConcurrency, permitSink, slotsFor } from "./_parts/slots.ts";
import type { ConcurrencyOptions, FlatMapper } from "./types.ts";

/**
 * Emits each value, and then gives it to `transform`. The values of the flow
 * that it returns are emitted and expanded in the same way. Use it to crawl a
 * site, walk a tree, or follow a chain of pages.
 *
 * Up to `concurrency` of those flows run at once. Other values wait, oldest
 * first. Their number has no limit, because making the running flows wait would
 * deadlock. The source is read only while no value is waiting.
 *
 * @example Walk a tree
 * ```ts
 * import { expand, flowOf, toArray } from "@coldflow/flow";
 * import { assertEquals } from "@std/assert";
 *
 * const folders: Record<string, string[]> = { "/": ["a", "b"], a: ["a/x"] };
 * const paths = flowOf("/").pipe(
 *   expand((path) => folders[path] ?? [], { concurrency: 4 }),
 * );
 *
 * assertEquals(await paths.pipe(toArray()), ["/", "a", "b", "a/x"]);
 * ```
 *
 * @category Concurrency
 */
export function expand<T>(
  transform: FlatMapper<T, T>,
  options: ConcurrencyOptions,
): Operator<T> {
  checkFunction("expand", "transform", transform);
  const concurrency = checkConcurrency("expand", options);
  return operator(
    ["expand", transform],
    (source, downstream, task) =>
      withGroup(
        task,
        (group) => runExpand(source, downstream, group, transform, concurrency),
      ),
  );
}

function runExpand<T>(
  source: Flow<T>,
  downstream: Sink<T>,
  group: Group,
  transform: FlatMapper<T, T>,
  concurrency: number,
): Step {
  /** Values that were emitted, and have yet to be given to `transform`. */
  const waiting = new Ring<T>();
  const slots = slotsFor(concurrency);
  const collectorLock = new Permits(1, "the collector");
  const loopWait = new WaitQueue("a value to expand");
  const sourceWait = new WaitQueue("values that wait to be expanded");
  /** How many flows can still emit, including the source. */
  let running = 1;
  group.stage?.describe({
    running: () => slots.held,
    queued: () => waiting.size,
    concurrency,
    hasFreeSlot: () => slots.held < concurrency,
  });

  const hasWaiting = (): boolean => waiting.size > 0;
  const onFlowEnd = (): void => {
    running--;
    loopWait.wakeNext();
  };

  // Every flow emits through this sink, one value at a time.
  const deliver = linkedSink(downstream, group);
  const onDelivered = (value: T): void => {
    collectorLock.release();
    waiting.push(value);
    loopWait.wakeNext();
  };
  const emit = permitSink<T>(
    collectorLock,
    group,
    (value) => after(deliver(value), () => onDelivered(value)),
  );

  // The source goes on only when no value is waiting.
  const untilDrained = (): Step =>
    loop(hasWaiting, () => sourceWait.wait(group));
  const sourceSink: Sink<T> = (value) => after(emit(value), untilDrained);

  // Each waiting value gets a flow of its own, as soon as a slot is free.
  const collectInner = flattenSink("expand", transform, emit, group);
  const onInnerEnd = (): void => {
    slots.release();
    onFlowEnd();
  };
  const expandOldest = permitSink<void>(slots, group, () => {
    const value = waiting.shift();
    if (!hasWaiting()) sourceWait.wakeNext();
    running++;
    group.spawn(() => collectInner(value), onInnerEnd);
  });

  group.spawn(() => run(source, sourceSink, group), onFlowEnd);
  return restartLoop(
    group,
    () => running > 0 || hasWaiting(),
    () => hasWaiting() ? expandOldest() : loopWait.wait(group),
  );
}
