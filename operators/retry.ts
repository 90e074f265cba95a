import { sleep } from "../_core/alarm.ts";
import { checkBoolean } from "../_core/check.ts";
import type { Sink, Step } from "../_core/step.ts";
import type { Task } from "../_core/task.ts";
import { operator } from "../flow/_operator.ts";
import type { Operator } from "../flow/types.ts";
import { retryPolicy } from "../scope/_retry_policy.ts";
import type { RetryPolicyOptions } from "../scope/types.ts";
import { runRetrying } from "./_parts/retrying.ts";

export type { Backoff } from "../scope/types.ts";

/**
 * Options for {@linkcode retry}.
 *
 * @category Errors and lifecycle
 */
export interface RetryOptions extends RetryPolicyOptions {
  /**
   * Whether each value resets the count of retries and the backoff. Use it for
   * a connection that may fail again long after it has recovered.
   *
   * @default {false}
   */
  readonly resetOnValue?: boolean | undefined;
}

/**
 * Collects the source again after a failure, up to `times` more times, and then
 * fails with the last error. `times` may be `Infinity`. Values that were
 * emitted before a failure may be emitted again by the next attempt.
 *
 * @example Third time lucky
 * ```ts
 * import { from, retry, toArray } from "@coldflow/flow";
 * import { assertEquals } from "@std/assert";
 *
 * let calls = 0;
 * const flaky = from(() =>
 *   ++calls < 3 ? Promise.reject(new Error("Busy")) : ["ok"]
 * );
 * const values = await flaky.pipe(
 *   retry(2, { backoff: { initial: 1 } }),
 *   toArray(),
 * );
 *
 * assertEquals(values, ["ok"]);
 * ```
 *
 * @category Errors and lifecycle
 */
export function retry<T>(times: number, options?: RetryOptions): Operator<T> {
  const policy = retryPolicy("retry", times, options, backOff);
  const { resetOnValue = false } = options ?? {};
  checkBoolean("retry", "resetOnValue", resetOnValue);
  return operator("retry", (source, downstream, task) => {
    let attempt = 0;
    const resetting: Sink<T> = (value) => {
      attempt = 0;
      return downstream(value);
    };
    return runRetrying(
      source,
      resetOnValue ? resetting : downstream,
      task,
      (error) => policy(error, attempt++, task),
    );
  });
}

/** A monitor counts this as a wait, and the user's callbacks before it as work. */
function backOff(ms: number, task: Task): Step {
  task.stage?.describe({ isPaused: true });
  return sleep(ms, task);
}
