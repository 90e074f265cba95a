import { Alarm } from "../_core/alarm.ts";
import { checkDelay, checkLimit, checkPositive } from "../_core/check.ts";
import { tokenOf } from "../_core/context.ts";
import { isWorkerd } from "../_core/host.ts";
import { refuseWait } from "../_core/refusal.ts";
import { toPromise } from "../_core/step.ts";
import { SlidingWindow } from "./_sliding_window.ts";
import { SteadyClock } from "./_steady_clock.ts";
import { optionsAmong, WeightedQueue, weightOf } from "./_weighted_queue.ts";
import { RequestPoller } from "./_workerd.ts";
import type { WeightOptions } from "./weight_options.ts";

/**
 * Gives at most `count` turns in any `perMs` milliseconds, first come, first
 * served, to any number of flows and calls. It has a timer only while someone
 * waits, so it never keeps a finished program alive.
 *
 * @example Two a second
 * ```ts
 * import { RateLimiter } from "@coldflow/flow";
 * import { runTest } from "@coldflow/flow/testing";
 * import { assertEquals } from "@std/assert";
 *
 * await runTest(async (test) => {
 *   const limiter = new RateLimiter(2, 1000);
 *   const call = () => limiter.acquire(test).then(() => test.now);
 *
 *   assertEquals(await Promise.all([call(), call(), call()]), [0, 0, 1000]);
 * });
 * ```
 *
 * @category Locks and limits
 */
export class RateLimiter {
  readonly #window: SlidingWindow;
  readonly #clock = new SteadyClock();
  #pausedUntil = -Infinity;
  /** The first waiter is served when all of these have fired. */
  readonly #alarms = new Set<Alarm>();
  readonly #queue: WeightedQueue = new WeightedQueue(
    "a turn of a RateLimiter",
    {
      has: (weight) => this.#untilFree(weight) <= 0,
      grant: ({ weight }) => this.#window.take(weight, this.#clock.time),
      onFirstCancelled: (weight) => {
        // The alarms were set for that weight. If less is wanted now, set them anew.
        if (this.#queue.firstWeight < weight) this.#serve();
      },
    },
  );
  /** In workerd, this takes the place of the alarms. */
  readonly #poller: RequestPoller | undefined = isWorkerd()
    ? new RequestPoller(
      () => this.#serve(),
      () => this.#untilFree(this.#queue.firstWeight),
    )
    : undefined;

  /** `count` is at least 1, and may be `Infinity` for a limiter that only pauses. */
  constructor(count: number, perMs: number) {
    checkLimit("create a RateLimiter", "count", count);
    checkPositive("create a RateLimiter", "perMs", perMs);
    this.#window = new SlidingWindow(count, perMs);
  }

  /**
   * Waits for a turn, or for `weight` of them. If it rejects, it has used none.
   *
   * @throws {RangeError} If `weight` is more than the limiter's `count`.
   */
  acquire(options?: WeightOptions): Promise<void> {
    const token = tokenOf("acquire", options);
    const weight = weightOf("acquire", options, this.#window.count);
    if (token?.cancelled) return refuseWait(token);
    return toPromise(() => {
      if (this.#tryTake(weight)) return;
      if (this.#queue.size === 0) this.#serveAfter(this.#untilFree(weight));
      const { promise } = this.#queue.add(weight, token);
      return this.#poller?.during(promise) ?? promise;
    });
  }

  /** Takes a turn if one is free and nobody waits, and tells whether it did. */
  tryAcquire(): boolean;
  /**
   * Takes `weight` turns if they are free and nobody waits, and tells whether it
   * did.
   *
   * @throws {RangeError} If `weight` is more than the limiter's `count`.
   */
  tryAcquire(options: WeightOptions | undefined): boolean;
  tryAcquire(...args: unknown[]): boolean {
    const options = optionsAmong(args);
    return this.#tryTake(weightOf("tryAcquire", options, this.#window.count));
  }

  /**
   * Gives no turn for the next `ms`, for example after an HTTP 429 response. It
   * never shortens another pause.
   */
  pause(ms: number): void {
    checkDelay("pause", "ms", ms);
    if (ms <= 0) return;
    this.#pausedUntil = Math.max(this.#pausedUntil, this.#clock.read() + ms);
    if (this.#queue.size > 0) this.#serveAfter(ms);
  }

  /** `"RateLimiter"`. The tag keeps Vue from wrapping it in a proxy. */
  get [Symbol.toStringTag](): string {
    return "RateLimiter";
  }

  /** How long after the clock's latest reading `weight` turns will be free. */
  #untilFree(weight: number): number {
    const { time } = this.#clock;
    const freeAt = this.#window.freeAt(weight, time);
    return Math.max(freeAt, this.#pausedUntil) - time;
  }

  #tryTake(weight: number): boolean {
    if (this.#queue.size > 0) return false;
    const time = this.#clock.read();
    if (this.#untilFree(weight) > 0) return false;
    this.#window.take(weight, time);
    return true;
  }

  #serveAfter(ms: number): void {
    if (this.#poller) return;
    // Timers drop a fraction, and a rounding error must not add a millisecond.
    const whole = Math.ceil(ms - 1e-6);
    const due = this.#clock.time + Math.max(ms, whole);
    const alarm = new Alarm(whole, () => {
      this.#alarms.delete(alarm);
      this.#clock.read(due);
      if (this.#alarms.size === 0) this.#serve();
    });
    this.#alarms.add(alarm);
  }

  /** Wakes the waiters whose turn has come, and sets the alarm for the next. */
  #serve(): void {
    this.#clock.read();
    this.#queue.serve();
    for (const alarm of this.#alarms) alarm.clear();
    this.#alarms.clear();
    if (this.#queue.size === 0) return;
    this.#serveAfter(this.#untilFree(this.#queue.firstWeight));
  }
}
