import { renamedOperator } from "../flow/_operator.ts";
import type { Operator } from "../flow/types.ts";
import { filter } from "./filter.ts";

/**
 * Drops `null` and `undefined`.
 *
 * @example Zero stays
 * ```ts
 * import { filterNotNullish, flowOf, toArray } from "@coldflow/flow";
 * import { assertEquals } from "@std/assert";
 *
 * const values = await flowOf(0, null, 1).pipe(filterNotNullish(), toArray());
 *
 * assertEquals(values, [0, 1]);
 * ```
 *
 * @category Filtering
 */
export function filterNotNullish<T>(): Operator<T, NonNullable<T>> {
  const isPresent = (value: T): value is NonNullable<T> =>
    value !== null && value !== undefined;
  return renamedOperator("filterNotNullish", filter(isPresent));
}
