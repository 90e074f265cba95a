import {
  checkChoice,
  checkDelay,
  checkOptions,
  checkPositive,
} from "../_core/check.ts";
import { now } from "../_core/clock.ts";
import { coroutineOf } from "../scope/_coroutine.ts";
import { delay } from "../scope/delay.ts";
import type { Scope } from "../scope/types.ts";
import { produce } from "./produce.ts";
import type { ReceiveChannel } from "./types.ts";

/**
 * Options for {@linkcode ticker}.
 *
 * @category Channels
 */
export interface TickerOptions {
  /**
   * The milliseconds before the first tick.
   *
   * @default {ms}
   */
  readonly initialDelay?: number | undefined;
  /**
   * `"fixedPeriod"` ticks on a fixed schedule. A late receiver finds one tick
   * waiting, and the others that it missed are skipped. `"fixedDelay"` waits a
   * full period after each tick is received.
   *
   * @default {"fixedPeriod"}
   */
  readonly mode?: "fixedPeriod" | "fixedDelay" | undefined;
}

/**
 * A channel that ticks every `ms`, until it or `scope` is cancelled.
 *
 * @throws {Error} If `scope` has finished.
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
 *
 * @category Channels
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
  const isFixedPeriod = mode === "fixedPeriod";
  return produce<void>(scope, async (producer) => {
    if (initialDelay > 0) await delay(initialDelay, producer);
    const untilNext = isFixedPeriod ? fixedSchedule(ms) : () => ms;
    while (true) {
      await producer.send();
      await delay(untilNext(), producer);
    }
  }, isFixedPeriod ? { capacity: 1, overflow: "dropLatest" } : {});
}

/**
 * Makes a function that gives the time until the next tick is due, so that late
 * timers do not shift the schedule.
 */
function fixedSchedule(ms: number): () => number {
  let due: number | undefined;
  return () => {
    const time = now();
    due = (due ?? time) + ms;
    if (due < time) due += Math.ceil((time - due) / ms) * ms;
    // Never wait longer than `ms`. Fake timers may not advance
    // `performance.now`.
    return Math.min(ms, Math.ceil(due - time));
  };
}
