import { entriesOf, isPlainObject } from "../_core/record.ts";
import { RESOLVED, type Sink } from "../_core/step.ts";
import { Queue } from "../channels/_queue.ts";
import { type Producer, runWithQueue } from "./_buffered.ts";
import { checkFlow, checkFlows, createFlow, type Flow, run } from "./_flow.ts";
import { Latest } from "./_latest_values.ts";
import type { ValueOf, ValuesOf } from "./types.ts";

/**
 * Emits a tuple of the latest value of each flow, whenever one of them emits.
 * The first tuple comes when every flow has emitted.
 *
 * From then on, no update is skipped. A flow waits until the collector takes its
 * update, and continues while the collector handles it. To skip updates while
 * the collector is busy, add `conflate()`.
 *
 * In RxJS, this is `combineLatest`.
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
 *
 * @throws {TypeError} If an input is not a flow.
 * @category Builders
 */
export function combine<F extends readonly Flow<unknown>[]>(
  ...flows: F
): Flow<ValuesOf<F>>;
/**
 * Takes an object of flows, and emits objects that hold the latest value of each
 * flow under its key.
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
 *
 * @throws {TypeError} If a property is not a flow.
 * @category Builders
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

/**
 * A new value of the flow at `index`. Flows wait with these and not with whole
 * results, or `n` waiting flows would hold `n` values each.
 */
interface Update {
  readonly index: number;
  readonly value: unknown;
}

function combineInto<R>(
  flows: Flow<unknown>[],
  shape: (values: unknown[]) => R,
): Flow<R> {
  checkFlows("combine", flows);
  return createFlow("combine", (sink, task) => {
    task.stage?.describe({ hasFixedInputs: true });
    const latest = new Latest(flows.length);
    const producer: Producer<Update | undefined> = (queue, group) => {
      if (flows.length === 0) return queue.send(undefined, group);
      flows.forEach((source, index) => {
        const send: Sink<unknown> = (value) => {
          if (!latest.isComplete) latest.set(index, value);
          // Waiting for a microtask lets the other flows give their first values.
          if (!latest.isComplete) return RESOLVED;
          return queue.send({ index, value }, group);
        };
        group.spawn(() => run(source, send, group));
      });
    };
    const deliver: Sink<Update | undefined> = (update) => {
      if (update) latest.set(update.index, update.value);
      return sink(shape(latest.values));
    };
    const queue = new Queue<Update | undefined>();
    return runWithQueue(queue, producer, deliver, task);
  });
}
