import { checkFunction } from "../_core/check.ts";
import type { Operator } from "../flow/types.ts";
import { filter } from "./filter.ts";

/**
 * Keeps the instances of a class.
 *
 * @example Only errors
 * ```ts
 * import { filterInstanceOf, flowOf, map, toArray } from "@coldflow/flow";
 * import { assertEquals } from "@std/assert";
 *
 * const messages = flowOf<unknown>(1, new Error("x")).pipe(
 *   filterInstanceOf(Error),
 *   map((error) => error.message),
 * );
 *
 * assertEquals(await messages.pipe(toArray()), ["x"]);
 * ```
 */
export function filterInstanceOf<R>(
  type: abstract new (...args: never[]) => R,
): Operator<unknown, R> {
  checkFunction("filterInstanceOf", "type", type);
  return filter((value): value is R => value instanceof type);
}
