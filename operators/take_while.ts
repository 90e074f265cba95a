import { checkFunction } from "../_core/check.ts";
import type { Callback, Context } from "../_core/types.ts";
import type { Operator } from "../flow/types.ts";
import { calling } from "./_calling.ts";
import { operator } from "./_operator.ts";
import { runUntilStop } from "./_run.ts";

/** Emits values while a type guard accepts them, and narrows their type. */
export function takeWhile<T, S extends T>(
  predicate: (value: T, context: Context) => value is S,
): Operator<T, S>;
/**
 * Emits values until `predicate` refuses one, then stops the source.
 *
 * @example Below three
 * ```ts
 * import { flowOf, takeWhile, toArray } from "@coldflow/flow";
 * import { assertEquals } from "@std/assert";
 *
 * const values = await flowOf(1, 2, 3, 1).pipe(
 *   takeWhile((n) => n < 3),
 *   toArray(),
 * );
 *
 * assertEquals(values, [1, 2]);
 * ```
 */
export function takeWhile<T extends In, In = T>(
  predicate: Callback<In>,
): Operator<T>;
export function takeWhile<T>(predicate: Callback<T>): Operator<T> {
  checkFunction("takeWhile", "predicate", predicate);
  return operator((source, downstream, task) =>
    runUntilStop(
      source,
      (stop) =>
        calling(predicate, task, (keep, value) =>
          keep ? downstream(value) : stop()),
      task,
    )
  );
}
