import type { Operator } from "../flow/types.ts";
import { checkFunction } from "../scope/_check.ts";
import type { Callback } from "../scope/context.ts";
import { filterNotNullish } from "./filter_not_nullish.ts";
import { map } from "./map.ts";

/**
 * Emits what `transform` makes of each value, unless `null` or `undefined`.
 *
 * @example Look up what is known
 * ```ts
 * import { flowOf, mapNotNullish, toArray } from "@coldflow/flow";
 * import { assertEquals } from "@std/assert";
 *
 * const ports = new Map([["http", 80]]);
 * const known = flowOf("http", "gopher").pipe(
 *   mapNotNullish((name) => ports.get(name)),
 * );
 *
 * assertEquals(await known.pipe(toArray()), [80]);
 * ```
 */
export function mapNotNullish<T, R>(
  transform: Callback<T, R>,
): Operator<T, NonNullable<R>> {
  checkFunction("mapNotNullish", "transform", transform);
  return (source) => source.pipe(map(transform), filterNotNullish());
}
