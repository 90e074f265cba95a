import { checkDelay, checkFunction } from "../_core/check.ts";
import { tokenOf } from "../_core/context.ts";
import { withCallerStack } from "../_core/stack.ts";
import type { Awaitable, WaitOptions } from "../_core/types.ts";
import { Coroutine } from "./_coroutine.ts";
import { startDeadline } from "./_deadline.ts";
import { TimeoutError } from "./timeout_error.ts";
import type { Scope } from "./types.ts";

/**
 * Runs `block` in a scope that is cancelled after `ms`. It then waits for the
 * block's cleanup, and rejects with a {@linkcode TimeoutError}. With no time at
 * all, the block never starts.
 *
 * @example Bound a wait
 * ```ts
 * import { delay, TimeoutError, withTimeout } from "@coldflow/flow";
 * import { assertRejects } from "@std/assert";
 *
 * await assertRejects(
 *   () => withTimeout(1, (ctx) => delay(60_000, ctx)),
 *   TimeoutError,
 * );
 * ```
 */
export function withTimeout<T>(
  ms: number,
  block: (scope: Scope) => Awaitable<T>,
  options?: WaitOptions,
): Promise<T> {
  checkDelay("withTimeout", "ms", ms);
  checkFunction("withTimeout", "block", block);
  const coroutine = new Coroutine<T>(tokenOf("withTimeout", options));
  coroutine.name = "withTimeout";
  const expire = (): void =>
    coroutine.abort(
      withCallerStack(new TimeoutError(`Timed out after ${ms} ms`)),
    );
  if (ms <= 0) expire();
  const alarm = startDeadline(coroutine, ms, expire);
  coroutine.whenEnded(() => alarm.clear());
  coroutine.start(() => block(coroutine.toScope()));
  return coroutine.result();
}
