import { sleep } from "../_core/alarm.ts";
import { checkDelay } from "../_core/check.ts";
import { tokenOf } from "../_core/context.ts";
import type { WaitOptions } from "../_core/types.ts";

/**
 * Waits `ms` milliseconds. `Infinity` waits until the signal aborts, and waits
 * beyond the 24.8 days that `setTimeout` can hold work too. A negative wait is
 * already due.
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
 */
export function delay(ms: number, options?: WaitOptions): Promise<void> {
  checkDelay("delay", "ms", ms);
  return sleep(ms, tokenOf("delay", options));
}
