import { checkFunction } from "../_core/check.ts";
import { tokenOf } from "../_core/context.ts";
import { restartLoop } from "../_core/restart.ts";
import { after } from "../_core/step.ts";
import { isStopOrCancellation, runTerminal } from "../_core/task.ts";
import type { Awaitable, WaitOptions } from "../_core/types.ts";
import { Coroutine } from "./_coroutine.ts";
import { retryPolicy } from "./_retry_policy.ts";
import type { RetryPolicyOptions, Scope } from "./types.ts";

/**
 * Options for {@linkcode withRetry}.
 *
 * @category Scopes and jobs
 */
export interface WithRetryOptions<NoSignal extends null = never>
  extends RetryPolicyOptions, WaitOptions<NoSignal> {}

/**
 * Runs `block` again after a failure, up to `times` more times, and then
 * rejects with the last error. `times` may be `Infinity`. Each attempt has its
 * own scope, whose jobs end before the next attempt starts. An attempt that is
 * cancelled is not repeated.
 *
 * @example Third time lucky
 * ```ts
 * import { withRetry } from "@coldflow/flow";
 * import { assertEquals } from "@std/assert";
 *
 * let calls = 0;
 * const flaky = () => ++calls < 3 ? Promise.reject(new Error("Busy")) : "ok";
 *
 * assertEquals(await withRetry(2, flaky, { backoff: { initial: 1 } }), "ok");
 * ```
 *
 * @category Scopes and jobs
 */
export function withRetry<T>(
  times: number,
  block: (scope: Scope) => Awaitable<T>,
  options?: WithRetryOptions<null>,
): Promise<T> {
  const policy = retryPolicy("withRetry", times, options);
  checkFunction("withRetry", "block", block);
  return runTerminal("withRetry", tokenOf("withRetry", options), (task) => {
    let attempt = 0;
    let outcome: { value: T } | undefined;
    const tryOnce = async (): Promise<void> => {
      const coroutine = new Coroutine<T>(task);
      coroutine.start(() => block(coroutine.toScope()));
      try {
        outcome = { value: await coroutine.result() };
      } catch (error) {
        if (
          !coroutine.failed || task.cancelled ||
          isStopOrCancellation(error, task)
        ) {
          throw error;
        }
        await policy(error, attempt++, task);
      }
    };
    return after(
      restartLoop(task, () => !outcome, tryOnce),
      () => outcome!.value,
    );
  });
}
