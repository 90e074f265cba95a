import type { Operator } from "../flow/types.ts";
import { checkFunction } from "../scope/_check.ts";
import { merging } from "./_merging.ts";
import type { FlatMapper } from "./flat_map_concat.ts";

/** The limit of a concurrent operator. */
export interface ConcurrencyOptions {
  /** How many may run at once. It has no default, and may be `Infinity`. */
  readonly concurrency: number;
}

/**
 * Collects the flow that `transform` makes of each value, up to `concurrency`
 * at once, and emits their values as they come. It has a buffer of 64.
 *
 * @example The quicker comes first
 * ```ts
 * import { flatMapMerge, flowOf, map, timer, toArray } from "@coldflow/flow";
 * import { assertEquals } from "@std/assert";
 *
 * const done = flowOf(20, 0).pipe(
 *   flatMapMerge((ms) => timer(ms).pipe(map(() => ms)), { concurrency: 2 }),
 * );
 *
 * assertEquals(await done.pipe(toArray()), [0, 20]);
 * ```
 */
export function flatMapMerge<T, R>(
  transform: FlatMapper<T, R>,
  options: ConcurrencyOptions,
): Operator<T, R> {
  checkFunction("flatMapMerge", "transform", transform);
  return merging("flatMapMerge", transform, options);
}
