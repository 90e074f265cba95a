import { entriesOf, isPlainObject } from "../_core/record.ts";
import { RESOLVED, type Sink } from "../_core/step.ts";
import { Queue } from "../channels/_queue.ts";
import { type Producer, runWithQueue } from "./_buffered.ts";
import { checkFlow, checkFlows, createFlow, type Flow, run } from "./_flow.ts";
import { Latest } from "./_latest_values.ts";
import type { ValueOf, ValuesOf } from "./types.ts";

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
/**
 * Emits objects with the same keys, and the latest value of each flow.
 *
 * @example By name
 * ```ts
 * import { combine, first, flowOf } from "@coldflow/flow";
 * import { assertEquals } from "@std/assert";
 *
 * const weight = combine({ amount: flowOf(1), unit: flowOf("kg") });
 *
 * assertEquals(await weight.pipe(first()), { amount: 1, unit: "kg" });
 * ```
 */
export function combine<F extends { [K in keyof F]: Flow<unknown> }>(
  flows: F & { readonly [Symbol.iterator]?: never },
): Flow<{ -readonly [K in keyof F]: ValueOf<F[K]> }>;
export function combine(...inputs: object[]): Flow<unknown> {
  const [named] = inputs;
  if (inputs.length !== 1 || !isPlainObject(named)) {
    return combineInto(inputs as Flow<unknown>[], (values) => values.slice());
  }
  const entries = entriesOf(named);
  for (const [key, source] of entries) {
    checkFlow("combine", String(key), source);
  }
  return combineInto(
    entries.map(([, source]) => source as Flow<unknown>),
    (values) => Object.fromEntries(entries.map(([key], i) => [key, values[i]])),
  );
}

function combineInto<R>(
  flows: Flow<unknown>[],
  shape: (values: unknown[]) => R,
): Flow<R> {
  checkFlows("combine", flows);
  const producer: Producer<R> = (queue, group) => {
    if (flows.length === 0) return queue.send(shape([]), group);
    const latest = new Latest(flows.length);
    flows.forEach((source, index) => {
      const update: Sink<unknown> = (value) => {
        latest.set(index, value);
        // Yielding lets the other flows start before this one runs through.
        return latest.isComplete
          ? queue.send(shape(latest.values), group)
          : RESOLVED;
      };
      group.spawn(() => run(source, update, group));
    });
  };
  return createFlow(
    "combine",
    (sink, task) => runWithQueue(new Queue<R>(), producer, sink, task),
  );
}
