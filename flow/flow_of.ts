import { runArray } from "./_array.ts";
import { createFlow, type Flow } from "./_flow.ts";

/**
 * A flow of the given values.
 *
 * In RxJS, this is `of`.
 *
 * @example Three values
 * ```ts
 * import { flowOf, toArray } from "@coldflow/flow";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(await flowOf(1, 2, 3).pipe(toArray()), [1, 2, 3]);
 * ```
 *
 * @category Builders
 */
export function flowOf<T>(...values: T[]): Flow<T>;
/**
 * A flow of values of several types.
 *
 * @category Builders
 */
export function flowOf<A extends unknown[]>(...values: A): Flow<A[number]>;
export function flowOf<T>(...values: T[]): Flow<T> {
  return createFlow("flowOf", (sink, task) => runArray(values, sink, task));
}
