import { checkFunction } from "../_core/check.ts";
import { NONE } from "../_core/none.ts";
import { run } from "../flow/_flow.ts";
import { operator } from "../flow/_operator.ts";
import type { Operator } from "../flow/types.ts";
import { accumulatorSink } from "./_parts/accumulate.ts";
import type { Reducer } from "./types.ts";

/**
 * Emits the first value, and then the running total after each later one.
 *
 * In RxJS, this is `scan` with no seed.
 *
 * @example The highest so far
 * ```ts
 * import { flowOf, runningReduce, toArray } from "@coldflow/flow";
 * import { assertEquals } from "@std/assert";
 *
 * const highs = flowOf(2, 1, 3).pipe(runningReduce((a, b) => Math.max(a, b)));
 *
 * assertEquals(await highs.pipe(toArray()), [2, 2, 3]);
 * ```
 *
 * @category Transforming
 */
export function runningReduce<T>(reducer: Reducer<T, T>): Operator<T> {
  checkFunction("runningReduce", "reducer", reducer);
  return operator(
    ["runningReduce", reducer],
    (source, downstream, task) =>
      run(
        source,
        accumulatorSink<T, T>("runningReduce", NONE, reducer, task, downstream),
        task,
      ),
  );
}
