import { tokenOf } from "../_core/context.ts";
import { yieldToTimers } from "../_core/event_loop.ts";
import type { WaitOptions } from "../_core/types.ts";

/**
 * Lets timers and I/O run, which awaiting a resolved promise does not.
 *
 * @example Let a timer fire
 * ```ts
 * import { yieldNow } from "@coldflow/flow";
 * import { assert } from "@std/assert";
 *
 * let fired = false;
 * setTimeout(() => fired = true);
 * await yieldNow();
 *
 * assert(fired);
 * ```
 *
 * @category Scopes and jobs
 */
export function yieldNow(options?: WaitOptions<null>): Promise<void> {
  return yieldToTimers(tokenOf("yieldNow", options));
}
