import { checkFunction } from "../_core/check.ts";
import { after } from "../_core/step.ts";
import { run } from "../flow/_flow.ts";
import { operator } from "../flow/_operator.ts";
import type { Operator } from "../flow/types.ts";
import { accumulatorSink } from "./_parts/accumulate.ts";
import type { Reducer } from "./types.ts";

/**
 * Emits `initial`, and then the running total after each value.
 *
 * The `scan` of RxJS does not emit `initial`. Add `drop(1)` to match it.
 *
 * @example A running sum
 * ```ts
 * import { flowOf, scan, toArray } from "@coldflow/flow";
 * import { assertEquals } from "@std/assert";
 *
 * const values = await flowOf(1, 2, 3).pipe(
 *   scan(0, (sum, n) => sum + n),
 *   toArray(),
 * );
 *
 * assertEquals(values, [0, 1, 3, 6]);
 * ```
 *
 * @category Transforming
 */
export function scan<T, R>(initial: R, reducer: Reducer<T, R>): Operator<T, R> {
  checkFunction("scan", "reducer", reducer);
  return operator(["scan", reducer], (source, downstream, task) =>
    after(
      downstream(initial),
      () =>
        run(
          source,
          accumulatorSink("scan", initial, reducer, task, downstream),
          task,
        ),
    ));
}
