import { sleep } from "../_core/alarm.ts";
import { checkDelay } from "../_core/check.ts";
import { runArray } from "./_array.ts";
import { createFlow, type Flow } from "./_flow.ts";

/**
 * Emits 0 after `ms`, and completes.
 *
 * @example One tick
 * ```ts
 * import { timer, toArray } from "@coldflow/flow";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(await timer(1).pipe(toArray()), [0]);
 * ```
 *
 * @category Builders
 */
export function timer(ms: number): Flow<number> {
  checkDelay("timer", "ms", ms);
  return createFlow(
    "timer",
    (sink, task) => {
      task.stage?.describe({ waitsForEvents: true });
      return sleep(ms, task).then(() => runArray([0], sink, task));
    },
  );
}
