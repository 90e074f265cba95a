import { badArgument } from "../_core/check.ts";
import { tokenOf } from "../_core/context.ts";
import type { WaitOptions } from "../_core/types.ts";

/**
 * Tells whether `error` is the cancellation of the work that `context` belongs
 * to, which a `catch` must rethrow. It is if the context has aborted, and the
 * error is the reason, has it as its `cause`, or is named `AbortError`.
 *
 * @example Survive failures, but not a cancellation
 * ```ts
 * import { delay, isCancellation, withTimeoutOrUndefined } from "@coldflow/flow";
 * import { assertEquals } from "@std/assert";
 *
 * const failures: unknown[] = [];
 * await withTimeoutOrUndefined(1, async (ctx) => {
 *   while (true) {
 *     try {
 *       await delay(60_000, ctx);
 *     } catch (error) {
 *       if (isCancellation(error, ctx)) throw error;
 *       failures.push(error);
 *     }
 *   }
 * });
 *
 * assertEquals(failures, []);
 * ```
 */
export function isCancellation(error: unknown, context: WaitOptions): boolean {
  if (typeof context !== "object" || !context) {
    badArgument(
      "isCancellation",
      "context",
      "a Context or { signal }",
      context,
    );
  }
  return tokenOf("isCancellation", context)?.isCancellation(error) ?? false;
}
