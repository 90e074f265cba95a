import { checkNumber } from "../_core/check.ts";
import { continueLoop, type Step } from "../_core/step.ts";
import { createFlow, type Flow } from "./_flow.ts";

/**
 * Counts from `start` up to, but not including, `end`, which may be infinite.
 * `step` is 1 by default, and a negative one counts down.
 *
 * The `range` of RxJS takes a count instead of an end.
 *
 * @throws {RangeError} If `step` is 0, or `start` or `step` is not finite.
 *
 * @example Count down
 * ```ts
 * import { range, toArray } from "@coldflow/flow";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(await range(6, 0, -2).pipe(toArray()), [6, 4, 2]);
 * ```
 *
 * @category Builders
 */
export function range(start: number, end: number, step = 1): Flow<number> {
  checkNumber("range", "start", start, "a finite number", Number.isFinite);
  checkNumber("range", "end", end, "a number", (n) => !Number.isNaN(n));
  checkNumber(
    "range",
    "step",
    step,
    "a finite number other than 0",
    (n) => Number.isFinite(n) && n !== 0,
  );
  return createFlow("range", (sink, task) => {
    let index = 0;
    const runUntilWait = (): Step => {
      while (true) {
        // Multiplying keeps a fractional step from gathering rounding errors.
        const value = index === 0 ? start : start + index * step;
        if (step > 0 ? value >= end : value <= end) return;
        index++;
        task.checkpoint();
        const waiting = sink(value);
        if (waiting) return waiting;
      }
    };
    return continueLoop(runUntilWait(), runUntilWait);
  });
}
