import { sleep } from "../_core/alarm.ts";
import { checkPositive } from "../_core/check.ts";
import { createFlow, type Flow } from "./_flow.ts";

/**
 * Emits 0, 1, 2, … without end, waiting `ms` before each. The wait starts when
 * the collector is done with the value before. For a fixed schedule, use
 * `ticker`.
 *
 * @example Three ticks
 * ```ts
 * import { interval, take, toArray } from "@coldflow/flow";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(await interval(1).pipe(take(3), toArray()), [0, 1, 2]);
 * ```
 *
 * @category Builders
 */
export function interval(ms: number): Flow<number> {
  checkPositive("interval", "ms", ms);
  return createFlow("interval", async (sink, task) => {
    for (let n = 0;; n++) {
      await sleep(ms, task);
      task.throwIfCancelled();
      await sink(n);
    }
  });
}
