import { checkFunction } from "../_core/check.ts";
import { after, type Step } from "../_core/step.ts";
import type { Awaitable, Context } from "../_core/types.ts";
import { operator } from "../flow/_operator.ts";
import type { Operator } from "../flow/types.ts";
import { decideRetry } from "../scope/_retry_policy.ts";
import { runRetrying } from "./_parts/retrying.ts";

/**
 * Collects the source again after a failure, if `predicate` returns true.
 * `attempt` counts from 0. Like `catchError`, it ignores an error of the
 * collector, an abort and an early stop. If `predicate` fails, its error is
 * thrown, with the source's failure in `suppressed`.
 *
 * @example Wait, then try again
 * ```ts
 * import { delay, from, retryWhen, toArray } from "@coldflow/flow";
 * import { assertEquals } from "@std/assert";
 *
 * let calls = 0;
 * const flaky = from(() =>
 *   ++calls < 3 ? Promise.reject(new Error("Busy")) : ["ok"]
 * );
 * const steady = flaky.pipe(retryWhen(async (_, attempt, ctx) => {
 *   await delay(attempt, ctx);
 *   return attempt < 5;
 * }));
 *
 * assertEquals(await steady.pipe(toArray()), ["ok"]);
 * ```
 *
 * @category Errors and lifecycle
 */
export function retryWhen<T>(
  predicate: (
    error: unknown,
    attempt: number,
    context: Context,
  ) => Awaitable<boolean>,
): Operator<T> {
  checkFunction("retryWhen", "predicate", predicate);
  return operator(["retryWhen", predicate], (source, downstream, task) => {
    let attempt = 0;
    const ask = (error: unknown): Step =>
      after(predicate(error, attempt++, task.context), (verdict) => {
        if (!verdict) throw error;
      });
    return runRetrying(
      source,
      downstream,
      task,
      (error) => {
        // The predicate is where a back-off is awaited.
        task.stage?.describe({ isPaused: true });
        return decideRetry(error, task, () => ask(error));
      },
    );
  });
}
