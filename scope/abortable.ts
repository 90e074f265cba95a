import { badArgument } from "../_core/check.ts";
import { tokenOf } from "../_core/context.ts";
import { isThenable } from "../_core/step.ts";
import type { WaitOptions } from "../_core/types.ts";
import { Waiter } from "../_core/waiter.ts";

/**
 * Waits for `promise`, or walks away from it when the signal aborts. The work
 * behind it goes on, and its outcome is then ignored.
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
 */
export function abortable<T>(
  promise: PromiseLike<T>,
  options?: WaitOptions,
): Promise<T> {
  if (!isThenable(promise)) {
    badArgument("abortable", "promise", "a promise", promise);
  }
  const waiter = new Waiter<T>(tokenOf("abortable", options), "abortable");
  Promise.resolve(promise).then(
    (value) => waiter.resolve(value),
    (error) => waiter.reject(error),
  );
  return waiter.promise;
}
