import { run } from "../flow/_flow.ts";
import { operator } from "../flow/_operator.ts";
import type { FlowInput } from "../flow/bridges/types.ts";
import type { Operator } from "../flow/types.ts";
import { flattenSink, identity } from "./_parts/flatten.ts";

/**
 * Collects each flow of a flow of flows, one after another.
 *
 * In RxJS, this is `concatAll`.
 *
 * @example Undo chunks
 * ```ts
 * import { flattenConcat, flowOf, toArray } from "@coldflow/flow";
 * import { assertEquals } from "@std/assert";
 *
 * const values = await flowOf([1, 2], [3]).pipe(flattenConcat(), toArray());
 *
 * assertEquals(values, [1, 2, 3]);
 * ```
 *
 * @category Transforming
 */
export function flattenConcat<T>(): Operator<FlowInput<T> & object, T> {
  return operator("flattenConcat", (source, downstream, task) => {
    const sink = flattenSink<FlowInput<T> & object, T>(
      "flattenConcat",
      identity,
      downstream,
      task,
    );
    return run(source, sink, task);
  });
}
