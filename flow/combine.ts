import { DONE, type Sink } from "../_core/step.ts";
import { Queue } from "../channels/_queue.ts";
import { checkFlows, createFlow, type Flow, run } from "./_flow.ts";
import { Latest } from "./_latest_values.ts";
import { type Producer, relay } from "./_relay.ts";
import type { ValuesOf } from "./types.ts";

/**
 * Emits a tuple of the latest value of each flow whenever one of them emits,
 * once all have. No update is skipped: add `conflate()` for that.
 *
 * @example A value with a setting
 * ```ts
 * import { combine, flowOf, toArray } from "@coldflow/flow";
 * import { assertEquals } from "@std/assert";
 *
 * const labelled = combine(flowOf(1, 2), flowOf("kg"));
 *
 * assertEquals(await labelled.pipe(toArray()), [[1, "kg"], [2, "kg"]]);
 * ```
 */
export function combine<F extends readonly Flow<unknown>[]>(
  ...flows: F
): Flow<ValuesOf<F>>;
export function combine(...flows: Flow<unknown>[]): Flow<unknown[]> {
  checkFlows("combine", flows);
  const producer: Producer<unknown[]> = (queue, group) => {
    if (flows.length === 0) return queue.send([], group);
    const latest = new Latest(flows.length);
    flows.forEach((source, index) => {
      const update: Sink<unknown> = (value) => {
        latest.set(index, value);
        // Yielding lets the other flows start before this one runs through.
        return latest.isComplete
          ? queue.send(latest.values.slice(), group)
          : DONE;
      };
      group.spawn(() => run(source, update, group));
    });
  };
  return createFlow((sink, task) =>
    relay(new Queue<unknown[]>(), producer, sink, task)
  );
}
