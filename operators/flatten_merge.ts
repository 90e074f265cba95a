import type { FlowInput } from "../flow/bridges/types.ts";
import type { Operator } from "../flow/types.ts";
import { identity } from "./_parts/flatten.ts";
import { mergeOperator } from "./_parts/merge.ts";
import type { MergeOptions } from "./types.ts";

/**
 * Collects each flow of a flow of flows, up to `concurrency` at once. It has a
 * buffer of 64, which a `buffer` just after it replaces.
 *
 * In RxJS, this is `mergeAll`.
 *
 * @example The quicker comes first
 * ```ts
 * import { flattenMerge, flowOf, timer, toArray } from "@coldflow/flow";
 * import { assertEquals } from "@std/assert";
 *
 * const flows = flowOf(timer(1), flowOf(7));
 * const values = await flows.pipe(flattenMerge({ concurrency: 2 }), toArray());
 *
 * assertEquals(values, [7, 0]);
 * ```
 *
 * @category Concurrency
 */
export function flattenMerge<T>(
  options: MergeOptions,
): Operator<FlowInput<T> & object, T> {
  return mergeOperator<FlowInput<T> & object, T>(
    "flattenMerge",
    identity,
    options,
  );
}
