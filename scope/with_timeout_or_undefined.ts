import {
  checkDelay,
  checkFunction,
  checkOptionalFunction,
} from "../_core/check.ts";
import { tokenOf } from "../_core/context.ts";
import { refuseWait } from "../_core/refusal.ts";
import type { Awaitable } from "../_core/types.ts";
import { type Coroutine, coroutineOf } from "./_coroutine.ts";
import type { ResultOptions } from "./result_options.ts";
import { TimeoutError } from "./timeout_error.ts";
import type { Scope } from "./types.ts";
import { withTimeout } from "./with_timeout.ts";

/**
 * Like `withTimeout`, but resolves to `undefined` when its own time is up. The
 * `TimeoutError` of a timeout around it or inside it is still thrown.
 *
 * @example Wait a while for a reply
 * ```ts
 * import { delay, withTimeoutOrUndefined } from "@coldflow/flow";
 * import { assertEquals } from "@std/assert";
 *
 * const reply = await withTimeoutOrUndefined(1, async (ctx) => {
 *   await delay(60_000, ctx);
 *   return "pong";
 * });
 *
 * assertEquals(reply, undefined);
 * ```
 *
 * @category Scopes and jobs
 */
export function withTimeoutOrUndefined<T>(
  ms: number,
  block: (scope: Scope) => Awaitable<T>,
  options?: ResultOptions<T>,
): Promise<T | undefined> {
  const name = "withTimeoutOrUndefined";
  checkDelay(name, "ms", ms);
  checkFunction(name, "block", block);
  const parent = tokenOf(name, options);
  checkOptionalFunction(name, "onUndelivered", options?.onUndelivered);
  if (ms <= 0) {
    return parent?.cancelled ? refuseWait(parent) : Promise.resolve(undefined);
  }
  let own: Coroutine | undefined;
  return withTimeout(ms, (scope) => {
    own = coroutineOf(name, scope);
    return block(scope);
  }, options).catch((error) => {
    const hasTimedOut = error instanceof TimeoutError && error === own?.reason;
    if (!hasTimedOut || own?.failed) throw error;
    // An outer timeout cancels this scope with its own error, which must be thrown.
    tokenOf(name, options)?.throwIfCancelled();
    return undefined;
  });
}
