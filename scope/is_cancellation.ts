import { badArgument } from "../_core/check.ts";
import { tokenOf } from "../_core/context.ts";
import type { WaitOptions } from "../_core/types.ts";

/**
 * Tells whether `error` only reports that the work of `context` was cancelled.
 * A `catch` must rethrow such an error.
 *
 * It is false until the context has aborted. After that, it is true of:
 *
 * - the reason of the abort, and any error named `AbortError`;
 * - the abort errors of popular clients, such as axios and the SDKs of OpenAI
 *   and Anthropic;
 * - an error that has one of these in its chain of causes;
 * - an `AggregateError` that holds some of these, and nothing else.
 *
 * It is false of an error that also shows another cause: a `TimeoutError` that
 * is not the reason, or a real failure in its `errors` or `suppressed`.
 *
 * If another client reports an abort in its own way, catch its error and call
 * `signal.throwIfAborted()` before you rethrow it.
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
 *
 * @throws {TypeError} If `context` is missing, or is a bare signal.
 * @category Scopes and jobs
 */
export function isCancellation(
  error: unknown,
  context: WaitOptions<null>,
): boolean {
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
