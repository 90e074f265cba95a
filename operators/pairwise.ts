import { NONE } from "../_core/none.ts";
import type { Operator } from "../flow/types.ts";
import { stage } from "./_stage.ts";

/**
 * Emits each value but the first, together with the one before it.
 *
 * @example Neighbours
 * ```ts
 * import { flowOf, pairwise, toArray } from "@coldflow/flow";
 * import { assertEquals } from "@std/assert";
 *
 * const values = await flowOf(1, 2, 3).pipe(pairwise(), toArray());
 *
 * assertEquals(values, [[1, 2], [2, 3]]);
 * ```
 */
export function pairwise<T>(): Operator<T, [T, T]> {
  return stage((downstream) => {
    let latest: T | typeof NONE = NONE;
    return (value) => {
      const previous = latest;
      latest = value;
      if (previous !== NONE) return downstream([previous, value]);
    };
  });
}
