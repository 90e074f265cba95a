import { checkFunction } from "../_core/check.ts";
import { run } from "../flow/_flow.ts";
import { operator } from "../flow/_operator.ts";
import type { Operator } from "../flow/types.ts";
import { flattenSink } from "./_parts/flatten.ts";
import type { FlatMapper } from "./types.ts";

/**
 * Calls `transform` with each value, and emits the values of the flow that it
 * returns. Each inner flow ends before the next value is read.
 * {@linkcode FlatMapper} says what else `transform` may return.
 *
 * In RxJS, this is `concatMap`.
 *
 * @example In order
 * ```ts
 * import { flatMapConcat, flowOf, toArray } from "@coldflow/flow";
 * import { assertEquals } from "@std/assert";
 *
 * const both = flowOf(1, 2).pipe(flatMapConcat((n) => [n, -n]));
 *
 * assertEquals(await both.pipe(toArray()), [1, -1, 2, -2]);
 * ```
 *
 * @category Transforming
 */
export function flatMapConcat<T, R>(
  transform: FlatMapper<T, R>,
): Operator<T, R> {
  checkFunction("flatMapConcat", "transform", transform);
  return operator(["flatMapConcat", transform], (source, downstream, task) => {
    const sink = flattenSink("flatMapConcat", transform, downstream, task);
    return run(source, sink, task);
  });
}
