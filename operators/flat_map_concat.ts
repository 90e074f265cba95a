import type { FlowInput, Operator } from "../flow/types.ts";
import { checkFunction } from "../scope/_check.ts";
import type { Callback } from "../scope/context.ts";
import { flattening } from "./_flatten.ts";
import { stage } from "./_stage.ts";

/** What a `flatMap…` callback makes of a value: any flow input but a string. */
export type FlatMapper<T, R> = Callback<T, FlowInput<R> & object>;

/**
 * Collects the flow that `transform` makes of each value, one after another.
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
 */
export function flatMapConcat<T, R>(
  transform: FlatMapper<T, R>,
): Operator<T, R> {
  checkFunction("flatMapConcat", "transform", transform);
  return stage((downstream, task) =>
    flattening("flatMapConcat", transform, downstream, task)
  );
}
