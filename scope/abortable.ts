import { badArgument } from "../_core/check.ts";
import { tokenOf } from "../_core/context.ts";
import { waitersOf } from "../_core/promise.ts";
import { isThenable } from "../_core/step.ts";
import type { WaitOptions } from "../_core/types.ts";
import { Waiter } from "../_core/waiter.ts";

/**
 * Waits for `promise`, but rejects with the signal's reason as soon as that
 * aborts. The work behind the promise goes on, and its outcome is ignored.
 *
 * @example Leave work that ignores signals
 * ```ts
 * import { abortable } from "@coldflow/flow";
 * import { assertRejects } from "@std/assert";
 *
 * const stuck = new Promise(() => {});
 * const signal = AbortSignal.abort(new Error("Too late"));
 *
 * await assertRejects(() => abortable(stuck, { signal }), Error, "Too late");
 * ```
 *
 * @category Scopes and jobs
 */
export function abortable<T>(
  promise: PromiseLike<T>,
  options?: WaitOptions<null>,
): Promise<T> {
  if (!isThenable(promise)) {
    badArgument("abortable", "promise", "a promise", promise);
  }
  const token = tokenOf("abortable", options);
  const waiter = new Waiter<T>(token, "abortable");
  const waiters = waitersOf<T>(Promise.resolve(promise));
  if (!token?.cancelled) waiter.registration = waiters.add(waiter);
  return waiter.promise;
}
