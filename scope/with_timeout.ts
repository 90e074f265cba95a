import { checkDelay, checkFunction } from "../_core/check.ts";
import { tokenOf } from "../_core/context.ts";
import type { Awaitable } from "../_core/types.ts";
import { Coroutine } from "./_coroutine.ts";
import { startDeadline } from "./_deadline.ts";
import { Results } from "./_results.ts";
import type { ResultOptions } from "./result_options.ts";
import { TimeoutError } from "./timeout_error.ts";
import type { Scope } from "./types.ts";

/**
 * Runs `block` in a scope that is cancelled after `ms`. It then waits for the
 * block's cleanup, and rejects with a {@linkcode TimeoutError}. If `ms` is 0 or
 * less, the block never starts.
 *
 * The time can run out just as the block returns. If its result must be given
 * back, such as a lock or a connection, pass `onUndelivered`.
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
 *
 * @throws {TimeoutError} If the block and its jobs have not ended after `ms`.
 * @category Scopes and jobs
 */
export function withTimeout<T>(
  ms: number,
  block: (scope: Scope) => Awaitable<T>,
  options?: ResultOptions<T>,
): Promise<T> {
  checkDelay("withTimeout", "ms", ms);
  checkFunction("withTimeout", "block", block);
  const results = new Results("withTimeout", options);
  const coroutine = new Coroutine<T>(tokenOf("withTimeout", options));
  coroutine.name = "withTimeout";
  const expire = (): void =>
    coroutine.abort(
      new TimeoutError(`Timed out after ${ms} ms`),
    );
  if (ms <= 0) expire();
  const deadline = startDeadline(coroutine, ms, expire);
  coroutine.whenEnded(() => deadline.clear());
  results.start(coroutine, block);
  return results.deliver(coroutine, coroutine.result());
}
