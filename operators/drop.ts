import { checkCount } from "../_core/check.ts";
import type { Operator } from "../flow/types.ts";
import { stage } from "./_stage.ts";

/**
 * Skips the first `count` values.
 *
 * @example Skip a header line
 * ```ts
 * import { drop, flowOf, toArray } from "@coldflow/flow";
 * import { assertEquals } from "@std/assert";
 *
 * const values = await flowOf("name", "a", "b").pipe(drop(1), toArray());
 *
 * assertEquals(values, ["a", "b"]);
 * ```
 */
export function drop<T>(count: number): Operator<T> {
  checkCount("drop", "count", count);
  return stage((downstream) => {
    let skipped = 0;
    return (value) => skipped < count ? void skipped++ : downstream(value);
  });
}
