import { runArray } from "./_array.ts";
import { checkFlows, createFlow, type Flow, run } from "./_flow.ts";
import type { ValueOf } from "./types.ts";

/**
 * Emits all values of each flow in turn.
 *
 * @example A header and rows
 * ```ts
 * import { concat, flowOf, toArray } from "@coldflow/flow";
 * import { assertEquals } from "@std/assert";
 *
 * const values = await concat(flowOf("n"), flowOf(1, 2)).pipe(toArray());
 *
 * assertEquals(values, ["n", 1, 2]);
 * ```
 *
 * @category Builders
 */
export function concat<F extends readonly Flow<unknown>[]>(
  ...flows: F
): Flow<ValueOf<F[number]>>;
export function concat<T>(...flows: Flow<T>[]): Flow<T> {
  checkFlows("concat", flows);
  return createFlow(
    "concat",
    (sink, task) => {
      task.stage?.describe({ hasFixedInputs: true });
      return runArray(flows, (source) => run(source, sink, task), task);
    },
  );
}
