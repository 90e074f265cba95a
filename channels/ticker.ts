import {
  checkChoice,
  checkDelay,
  checkOptions,
  checkPositive,
} from "../_core/check.ts";
import { coroutineOf } from "../scope/_coroutine.ts";
import { delay } from "../scope/delay.ts";
import type { Scope } from "../scope/types.ts";
import { produce } from "./produce.ts";
import type { ReceiveChannel } from "./types.ts";

/** Options for {@linkcode ticker}. */
export interface TickerOptions {
  /** The wait before the first tick: one period by default. */
  readonly initialDelay?: number | undefined;
  /**
   * `"fixedPeriod"`, the default, keeps to a steady beat: a late receiver finds
   * one tick waiting, and the others that it missed are skipped.
   * `"fixedDelay"` waits a full period after each tick is received.
   */
  readonly mode?: "fixedPeriod" | "fixedDelay" | undefined;
}

/**
 * A channel that ticks every `ms`, until it or `scope` is cancelled.
 *
 * @example Wait for two ticks
 * ```ts
 * import { scope, ticker } from "@coldflow/flow";
 * import { assertEquals } from "@std/assert";
 *
 * await scope(async (s) => {
 *   using ticks = ticker(s, 1);
 *   await ticks.receive();
 *
 *   assertEquals((await ticks.receiveCatching()).state, "ok");
 * });
 * ```
 */
export function ticker(
  scope: Scope,
  ms: number,
  options?: TickerOptions,
): ReceiveChannel<void> {
  coroutineOf("ticker", scope);
  checkPositive("ticker", "ms", ms);
  checkOptions("ticker", options);
  const { initialDelay = ms, mode = "fixedPeriod" } = options ?? {};
  checkDelay("ticker", "initialDelay", initialDelay);
  checkChoice("ticker", "mode", mode, ["fixedPeriod", "fixedDelay"]);
  const steady = mode === "fixedPeriod";
  return produce<void>(scope, async (producer) => {
    if (initialDelay > 0) await delay(initialDelay, producer);
    const untilNext = steady ? metronome(ms) : () => ms;
    while (true) {
      await producer.send();
      await delay(untilNext(), producer);
    }
  }, steady ? { capacity: 1, overflow: "dropLatest" } : {});
}

/** Gives the waits that keep to a beat of `ms`, though timers fire late. */
function metronome(ms: number): () => number {
  let due: number | undefined;
  return () => {
    const now = performance.now();
    due = (due ?? now) + ms;
    if (due < now) due += Math.ceil((now - due) / ms) * ms;
    // The cap serves fake timers that leave `performance.now` behind.
    return Math.min(ms, Math.ceil(due - now));
  };
}
