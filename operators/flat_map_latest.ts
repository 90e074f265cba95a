import { checkFunction } from "../_core/check.ts";
import type { Operator } from "../flow/types.ts";
import { flattenSink } from "./_parts/flatten.ts";
import { latestOperator } from "./_parts/latest.ts";
import type { FlatMapper } from "./types.ts";

/**
 * Calls `transform` with each value, and emits the values of the newest flow
 * that it has returned. {@linkcode FlatMapper} says what else it may return.
 *
 * A new value cancels the running inner flow, and the next starts after its
 * cleanup. A failure of the source also cancels it. The output has a buffer of
 * 64.
 *
 * In RxJS, this is `switchMap`.
 *
 * @example Only the last search finishes
 * ```ts
 * import { flatMapLatest, flowOf, map, timer, toArray } from "@coldflow/flow";
 * import { assertEquals } from "@std/assert";
 *
 * const results = flowOf("k", "ko").pipe(
 *   flatMapLatest((query) => timer(1).pipe(map(() => query))),
 * );
 *
 * assertEquals(await results.pipe(toArray()), ["ko"]);
 * ```
 *
 * @category Concurrency
 */
export function flatMapLatest<T, R>(
  transform: FlatMapper<T, R>,
): Operator<T, R> {
  checkFunction("flatMapLatest", "transform", transform);
  return latestOperator(
    ["flatMapLatest", transform],
    (sink, task) => flattenSink("flatMapLatest", transform, sink, task),
  );
}
