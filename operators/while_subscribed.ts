import { checkNonNegative, checkOptions } from "../_core/check.ts";

/**
 * Options for {@linkcode whileSubscribed}.
 *
 * @category Sharing and state
 */
export interface WhileSubscribedOptions {
  /**
   * How many milliseconds the upstream keeps running after the last collector
   * leaves.
   *
   * @default {0}
   */
  readonly stopTimeout?: number | undefined;
  /**
   * This many milliseconds after the upstream stops, the replayed values are
   * cleared, or the state is reset to `initial`.
   *
   * @default {Infinity}
   */
  readonly replayExpiration?: number | undefined;
}

/**
 * When a shared upstream runs. `"eagerly"` starts it at once, and `"lazily"` at
 * the first collector; neither stops it. {@linkcode whileSubscribed} runs it
 * only while it has collectors.
 *
 * @category Sharing and state
 */
export type SharingStarted = "eagerly" | "lazily" | {
  readonly stopTimeout: number;
  readonly replayExpiration: number;
};

/**
 * Runs a shared upstream only while it has collectors, and starts it anew for
 * the next one.
 *
 * @example Ride out a short gap
 * ```ts
 * import {
 *   createScope,
 *   first,
 *   interval,
 *   shareIn,
 *   whileSubscribed,
 * } from "@coldflow/flow";
 * import { assertEquals } from "@std/assert";
 *
 * await using app = createScope();
 * const started = whileSubscribed({ stopTimeout: 5000 });
 * const clock = interval(1).pipe(shareIn(app, { started }));
 *
 * assertEquals(await clock.pipe(first()), 0);
 * assertEquals(await clock.pipe(first()), 1);
 * ```
 *
 * @category Sharing and state
 */
export function whileSubscribed(
  options?: WhileSubscribedOptions,
): SharingStarted {
  checkOptions("whileSubscribed", options);
  const { stopTimeout = 0, replayExpiration = Infinity } = options ?? {};
  checkNonNegative("whileSubscribed", "stopTimeout", stopTimeout);
  checkNonNegative("whileSubscribed", "replayExpiration", replayExpiration);
  return { stopTimeout, replayExpiration };
}
