import { checkFunction } from "../_core/check.ts";
import type { Operator } from "../flow/types.ts";
import { mergeOperator } from "./_parts/merge.ts";
import type { FlatMapper, MergeOptions } from "./types.ts";

/**
 * Calls `transform` with each value, and runs up to `concurrency` of the flows
 * that it returns at once. {@linkcode FlatMapper} says what else it may return.
 *
 * Their values are emitted as they arrive, through a buffer of 64. With
 * `ordered`, they are emitted in the order of the source's values.
 *
 * In RxJS, this is `mergeMap`.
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
 *
 * @category Concurrency
 */
export function flatMapMerge<T, R>(
  transform: FlatMapper<T, R>,
  options: MergeOptions,
): Operator<T, R> {
  checkFunction("flatMapMerge", "transform", transform);
  return mergeOperator("flatMapMerge", transform, options);
}
