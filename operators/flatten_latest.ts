import type { FlowInput } from "../flow/bridges/types.ts";
import type { Operator } from "../flow/types.ts";
import { flattenSink, identity } from "./_parts/flatten.ts";
import { latestOperator } from "./_parts/latest.ts";

/**
 * Emits the values of the newest flow in a flow of flows. A new inner flow
 * cancels the one before it, and starts after that one's cleanup. A failure of
 * the source also cancels the running one. The output has a buffer of 64.
 *
 * In RxJS, this is `switchAll`.
 *
 * @example Switch to another feed
 * ```ts
 * import { flattenLatest, flowOf, timer, toArray } from "@coldflow/flow";
 * import { assertEquals } from "@std/assert";
 *
 * const feeds = flowOf(timer(60_000), flowOf(7));
 *
 * assertEquals(await feeds.pipe(flattenLatest(), toArray()), [7]);
 * ```
 *
 * @category Concurrency
 */
export function flattenLatest<T>(): Operator<FlowInput<T> & object, T> {
  type Inner = FlowInput<T> & object;
  const name = "flattenLatest";
  return latestOperator<Inner, T>(
    name,
    (sink, task) => flattenSink<Inner, T>(name, identity, sink, task),
  );
}
