import { Alarm } from "../_core/alarm.ts";
import { captureContext } from "../_core/async_context.ts";
import { checkDelay, checkLimit, checkPositive } from "../_core/check.ts";
import { areTimersReal } from "../_core/clock.ts";
import { tokenOf } from "../_core/context.ts";
import { isWorkerd } from "../_core/host.ts";
import { refuseWait } from "../_core/refusal.ts";
import { defineMembers, staticBlock } from "../_core/static_block.ts";
import { toPromise } from "../_core/step.ts";
import { optionsAmong, priorityOf, weightOf } from "./_demand.ts";
import { SlidingWindow } from "./_sliding_window.ts";
import { SteadyClock } from "./_steady_clock.ts";
import { WeightedQueue } from "./_weighted_queue.ts";
import { RequestPoller } from "./_workerd.ts";
import type { WeightOptions } from "./lock_options.ts";

/**
 * Gives at most `count` turns in any `perMs` milliseconds, to any number of flows
 * and calls: by `priority`, and then first come, first served. It has a timer
 * only while someone waits, so it never keeps a finished program alive.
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
  /** The weight that the alarms were set for. */
  #awaitedWeight = 0;
  readonly #queue: WeightedQueue = new WeightedQueue(
    "a turn of a RateLimiter",
    {
      has: (weight) => this.#untilFree(weight) <= 0,
      grant: ({ demand }) => this.#window.take(demand.weight, this.#clock.time),
      onFirstChanged: () => this.#onFirstChanged(),
    },
  );
  /** In workerd, this takes the place of the alarms. */
  readonly #poller: RequestPoller | undefined = isWorkerd()
    ? new RequestPoller(
      () => this.#serve(),
      () => this.#untilFree(this.#firstWeight),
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
    const demand = { weight, priority: priorityOf("acquire", options) };
    if (token?.cancelled) return refuseWait(token);
    return toPromise(() => {
      const isFirst = this.#queue.wouldBeFirst(demand);
      if (isFirst && this.#tryTake(weight)) return;
      const waiter = this.#queue.add(demand, token);
      waiter.inContext = captureContext();
      if (this.#queue.size === 1) this.#awaitFirst();
      else if (isFirst) this.#onFirstChanged();
      return this.#poller?.during(waiter.promise) ?? waiter.promise;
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
    const weight = weightOf("tryAcquire", options, this.#window.count);
    return this.#queue.size === 0 && this.#tryTake(weight);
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

  /** @internal */
  protected static readonly setUp: void = /* @__PURE__ */ staticBlock(() => {
    defineMembers(this.prototype, { [Symbol.toStringTag]: "RateLimiter" });
  });

  get #firstWeight(): number {
    return this.#queue.first?.demand.weight ?? 0;
  }

  /** How long after the clock's latest reading `weight` turns will be free. */
  #untilFree(weight: number): number {
    const { time } = this.#clock;
    const freeAt = this.#window.freeAt(weight, time);
    return Math.max(freeAt, this.#pausedUntil) - time;
  }

  #tryTake(weight: number): boolean {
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
    const setAlarm = (): void => {
      const alarm = new Alarm(whole, () => {
        this.#alarms.delete(alarm);
        this.#clock.read(due);
        if (this.#alarms.size === 0) this.#serve();
      });
      this.#alarms.add(alarm);
    };
    // A timer keeps its async context alive, so it gets that of a call that waits.
    this.#queue.first?.inContext?.(setAlarm);
  }

  #awaitFirst(): void {
    this.#awaitedWeight = this.#firstWeight;
    this.#serveAfter(this.#untilFree(this.#awaitedWeight));
  }

  #onFirstChanged(): void {
    // Fake alarms stay unless they would ring too late: they keep no context,
    // and where no clock is faked with them, new ones would start from zero.
    const wantsLess = this.#firstWeight < this.#awaitedWeight;
    if (wantsLess || areTimersReal()) this.#serve();
  }

  /** Wakes the waiters whose turn has come, and sets the alarm for the next. */
  #serve(): void {
    this.#clock.read();
    this.#queue.serve();
    for (const alarm of this.#alarms) alarm.clear();
    this.#alarms.clear();
    if (this.#queue.size > 0) this.#awaitFirst();
  }
}

/** The members of `RateLimiter` whose keys are symbols. */
export interface RateLimiter {
  /** `"RateLimiter"`. The tag keeps Vue from wrapping it in a proxy. */
  get [Symbol.toStringTag](): string;
}
