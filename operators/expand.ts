import { checkFunction } from "../_core/check.ts";
import { linkedSink } from "../_core/collector_watch.ts";
import { withGroup } from "../_core/group.ts";
import { Permits } from "../_core/permits.ts";
import { restartLoop } from "../_core/restart.ts";
import { Ring } from "../_core/ring.ts";
import { after, loop, type Step } from "../_core/step.ts";
import { WaitQueue } from "../_core/wait_queue.ts";
import { run } from "../flow/_flow.ts";
import type { Operator } from "../flow/types.ts";
import { flattenSink } from "./_flatten.ts";
import { operator } from "./_operator.ts";
import { checkConcurrency, permitSink, slotsFor } from "./_slots.ts";
import type { ConcurrencyOptions, FlatMapper } from "./types.ts";

/**
 * Emits each value and, once the collector is done with it, gives it to
 * `transform`, whose values get the same treatment: a crawl, a walk through a
 * tree, a chain of pages. Up to `concurrency` of those flows run at once.
 *
 * Values wait for a place oldest first, and without limit, as holding back the
 * flows that make them would deadlock. The source is read only while none waits.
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
      withGroup(task, (group) => {
        const waiting = new Ring<T>();
        const slots = slotsFor(concurrency);
        const collector = new Permits(1, "the collector");
        const onChange = new WaitQueue("a value to expand");
        const onDrained = new WaitQueue("values that wait to be expanded");
        /** The flows that can still emit, the source among them. */
        let running = 1;

        const deliver = linkedSink(downstream, group);
        const emit = permitSink(collector, group, (value: T) =>
          after(deliver(value), () => {
            collector.release();
            waiting.push(value);
            onChange.wakeNext();
          }));
        const collect = flattenSink("expand", transform, emit, group);
        const onEnd = (): void => {
          running--;
          onChange.wakeNext();
        };

        const expandOldest = permitSink(slots, group, () => {
          const value = waiting.shift();
          if (waiting.size === 0) {
            onDrained.wakeNext();
          }
          running++;
          group.spawn(() =>
            collect(value), () => {
            slots.release();
            onEnd();
          });
        });
        const untilDrained = (): Step =>
          loop(() =>
            waiting.size > 0, () =>
            onDrained.wait(group));

        group.spawn(
          () => run(source, (value) => after(emit(value), untilDrained), group),
          onEnd,
        );
        return restartLoop(
          group,
          () => running > 0 || waiting.size > 0,
          () =>
            waiting.size > 0 ? expandOldest(undefined) : onChange.wait(group),
        );
      }),
  );
}
