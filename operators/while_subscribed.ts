import { checkNonNegative, checkOptions } from "../_core/check.ts";

/** Options for {@linkcode whileSubscribed}. */
export interface WhileSubscribedOptions {
  /** How long the upstream runs on after the last collector leaves. 0 by default. */
  readonly stopTimeout?: number | undefined;
  /** How long replayed values outlast the upstream. `Infinity` by default. */
  readonly replayExpiration?: number | undefined;
}

/**
 * When a shared upstream runs: from now on, from the first collector on, or as
 * {@linkcode whileSubscribed} says.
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
