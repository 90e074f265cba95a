import type { Sink } from "../_core/step.ts";
import { run } from "../flow/_flow.ts";
import { operator } from "../flow/_operator.ts";
import type { Operator } from "../flow/types.ts";

/**
 * A value and its position in a flow.
 *
 * @category Transforming
 */
export interface IndexedValue<T> {
  /** Counts from 0. */
  readonly index: number;
  /** The value as it was emitted. */
  readonly value: T;
}

/**
 * Emits `{ index, value }` for each value. The index counts from 0.
 *
 * @example Number the values
 * ```ts
 * import { flowOf, toArray, withIndex } from "@coldflow/flow";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(await flowOf("a").pipe(withIndex(), toArray()), [{
 *   index: 0,
 *   value: "a",
 * }]);
 * ```
 *
 * @category Transforming
 */
export function withIndex<T>(): Operator<T, IndexedValue<T>> {
  return operator("withIndex", (source, downstream, task) => {
    let index = 0;
    const sink: Sink<T> = (value) => downstream({ index: index++, value });
    return run(source, sink, task);
  });
}
