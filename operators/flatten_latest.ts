import type { FlowInput } from "../flow/bridges/types.ts";
import type { Operator } from "../flow/types.ts";
import { flattenSink, identity } from "./_flatten.ts";
import { latestOperator } from "./_latest.ts";

/**
 * Collects the newest flow of a flow of flows. A new one cancels the one before
 * it, and waits for its cleanup. It has a buffer of 64.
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
 */
export function flattenLatest<T>(): Operator<FlowInput<T> & object, T> {
  return latestOperator(
    "flattenLatest",
    (inner, sink, task) =>
      flattenSink<FlowInput<T> & object, T>(
        "flattenLatest",
        identity,
        sink,
        task,
      )(
        inner,
      ),
  );
}
