import { checkFunction } from "../_core/check.ts";
import type { Operator } from "../flow/types.ts";
import { mergeOperator } from "./_merge.ts";
import type { FlatMapper, MergeOptions } from "./types.ts";

/**
 * Collects the flow that `transform` makes of each value, up to `concurrency`
 * at once, and emits their values as they come, through a buffer of 64. With
 * `ordered`, it emits them in the order of their inputs.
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
  options: MergeOptions,
): Operator<T, R> {
  checkFunction("flatMapMerge", "transform", transform);
  return mergeOperator("flatMapMerge", transform, options);
}
