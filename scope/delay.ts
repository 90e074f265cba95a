import { sleep } from "../_core/alarm.ts";
import { checkDelay } from "../_core/check.ts";
import { tokenOf } from "../_core/context.ts";
import type { WaitOptions } from "../_core/types.ts";

/**
 * Waits `ms` milliseconds, or rejects with the signal's reason when that
 * aborts. `ms` may be `Infinity`, or more than the 24.8 days that `setTimeout`
 * allows. A negative `ms` counts as 0.
 *
 * @example Give up a wait
 * ```ts
 * import { delay } from "@coldflow/flow";
 * import { assertRejects } from "@std/assert";
 *
 * const controller = new AbortController();
 * const waiting = delay(60_000, { signal: controller.signal });
 * controller.abort(new Error("Shutting down"));
 *
 * await assertRejects(() => waiting, Error, "Shutting down");
 * ```
 *
 * @category Scopes and jobs
 */
export function delay(ms: number, options?: WaitOptions<null>): Promise<void> {
  checkDelay("delay", "ms", ms);
  return sleep(ms, tokenOf("delay", options));
}
