import { checkFunction } from "../_core/check.ts";
import type { Operator } from "../flow/types.ts";
import { flattenSink } from "./_flatten.ts";
import { latestOperator } from "./_latest.ts";
import type { FlatMapper } from "./types.ts";

/**
 * Collects the flow that `transform` makes of the newest value. A new value
 * cancels the flow before it, and waits for its cleanup. It has a buffer of 64.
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
 */
export function flatMapLatest<T, R>(
  transform: FlatMapper<T, R>,
): Operator<T, R> {
  checkFunction("flatMapLatest", "transform", transform);
  return latestOperator(
    ["flatMapLatest", transform],
    (value, sink, task) =>
      flattenSink("flatMapLatest", transform, sink, task)(value),
  );
}
