import type { Operator } from "../flow/types.ts";
import { stage } from "./_stage.ts";

/** A value and its place in a flow. */
export interface IndexedValue<T> {
  /** Counts from 0. */
  readonly index: number;
  /** The value as it was emitted. */
  readonly value: T;
}

/**
 * Pairs each value with its index.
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
 */
export function withIndex<T>(): Operator<T, IndexedValue<T>> {
  return stage((downstream) => {
    let index = 0;
    return (value) => downstream({ index: index++, value });
  });
}
