import {
  badArgument,
  checkCount,
  checkFunction,
  checkNumber,
  checkOptions,
  checkPeriod,
} from "../_core/check.ts";
import { after } from "../_core/step.ts";
import type { Callback } from "../_core/types.ts";
import type { Operator } from "../flow/types.ts";
import { delay } from "../scope/delay.ts";
import { retryWhen } from "./retry_when.ts";

/** How the wait before a retry grows. */
export interface Backoff {
  /** The first wait, in milliseconds. 100 by default. */
  readonly initial?: number | undefined;
  /** What each wait is multiplied by for the next. 2 by default. */
  readonly factor?: number | undefined;
  /** The longest wait. 30,000 by default, or `initial` if that is longer. */
  readonly max?: number | undefined;
  /** The share of a wait, from 0 to 1, that may be cut at random. 0.5 by default. */
  readonly jitter?: number | undefined;
}

/** Options for {@linkcode retry}. */
export interface RetryOptions {
  /** Which failures are worth a retry. All by default. */
  readonly when?: Callback<unknown, boolean> | undefined;
  /** Without it, a retry starts at once. `{}` gives the defaults. */
  readonly backoff?: Backoff | undefined;
}

/**
 * Collects the source again after a failure, up to `times` more times. Values
 * emitted before a failure are not taken back.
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
 */
export function retry<T>(times: number, options?: RetryOptions): Operator<T> {
  checkCount("retry", "times", times);
  checkOptions("retry", options);
  const { when = () => true, backoff } = options ?? {};
  checkFunction("retry", "when", when);
  const waitBefore = backoff === undefined ? undefined : toSchedule(backoff);
  return retryWhen((error, attempt, context) =>
    attempt < times &&
    after(when(error, context), (worthIt) =>
      worthIt && waitBefore
        ? delay(waitBefore(attempt), context).then(() =>
          true
        )
        : worthIt)
  );
}

function toSchedule(backoff: Backoff): (attempt: number) => number {
  if (typeof backoff !== "object" || !backoff) {
    badArgument("retry", "backoff", "an object", backoff);
  }
  const {
    initial = 100,
    factor = 2,
    max = Math.max(initial, 30_000),
    jitter = 0.5,
  } = backoff;
  checkPeriod("retry", "backoff.initial", initial);
  checkNumber("retry", "backoff.factor", factor, "at least 1", (n) => n >= 1);
  checkPeriod("retry", "backoff.max", max);
  checkNumber(
    "retry",
    "backoff.jitter",
    jitter,
    "from 0 to 1",
    (n) => n >= 0 && n <= 1,
  );
  return (attempt) =>
    Math.min(max, initial * factor ** attempt) * (1 - jitter * Math.random());
}
