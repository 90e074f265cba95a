import type { Group } from "../_core/group.ts";
import type { Sink } from "../_core/step.ts";
import { checkFlows, type Flow, run } from "../flow/_flow.ts";
import { Latest } from "../flow/_latest_values.ts";
import { operator } from "../flow/_operator.ts";
import type { Operator, ValuesOf } from "../flow/types.ts";
import { runBeside } from "./_parts/run.ts";

/**
 * Emits each value in a tuple with the latest value of each of `others`. They
 * start before the source. Until all of them have emitted, the source's values
 * are dropped.
 *
 * @example Add the current setting
 * ```ts
 * import {
 *   flowOf,
 *   MutableStateFlow,
 *   toArray,
 *   withLatestFrom,
 * } from "@coldflow/flow";
 * import { assertEquals } from "@std/assert";
 *
 * const unit = new MutableStateFlow("kg");
 *
 * assertEquals(await flowOf(1, 2).pipe(withLatestFrom(unit), toArray()), [[
 *   1,
 *   "kg",
 * ], [2, "kg"]]);
 * ```
 *
 * @category Transforming
 */
export function withLatestFrom<T, F extends readonly Flow<unknown>[]>(
  ...others: F
): Operator<T, [T, ...ValuesOf<F>]>;
export function withLatestFrom(
  ...others: Flow<unknown>[]
): Operator<unknown, unknown[]> {
  checkFlows("withLatestFrom", others);
  return operator("withLatestFrom", (source, downstream, task) => {
    const latest = new Latest(others.length);
    const sink: Sink<unknown> = (value) =>
      latest.isComplete ? downstream([value, ...latest.values]) : undefined;
    const startOthers = (group: Group): void => {
      for (const [index, other] of others.entries()) {
        const store: Sink<unknown> = (value) => latest.set(index, value);
        group.spawn(() => run(other, store, group));
      }
    };
    return runBeside(source, sink, task, startOthers);
  });
}
