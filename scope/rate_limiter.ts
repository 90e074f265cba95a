import { Alarm } from "../_core/alarm.ts";
import { checkDelay, checkLimit, checkPositive } from "../_core/check.ts";
import { tokenOf } from "../_core/context.ts";
import { refuseWait } from "../_core/refusal.ts";
import { Ring } from "../_core/ring.ts";
import { toPromise } from "../_core/step.ts";
import type { WaitOptions } from "../_core/types.ts";
import { WaitQueue } from "../_core/wait_queue.ts";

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
 */
export class RateLimiter {
  readonly #count: number;
  readonly #perMs: number;
  /** When each turn in the window leaves it, oldest first. */
  readonly #expiries = new Ring<number>();
  #pausedUntil = -Infinity;
  #time = 0;
  /** How far `#time` has got ahead of `performance.now`. */
  #lead = 0;
  /** The next waiter is woken when all of these have fired. */
  readonly #alarms = new Set<Alarm>();
  readonly #queue = new WaitQueue("a turn of a RateLimiter", () => {
    for (const alarm of this.#alarms) alarm.clear();
    this.#alarms.clear();
  });

  /** `count` is at least 1, and may be `Infinity` for a limiter that only pauses. */
  constructor(count: number, perMs: number) {
    checkLimit("create a RateLimiter", "count", count);
    checkPositive("create a RateLimiter", "perMs", perMs);
    this.#count = count;
    this.#perMs = perMs;
  }

  /** Waits for a turn. If it rejects, it used none. */
  acquire(options?: WaitOptions): Promise<void> {
    const token = tokenOf("acquire", options);
    if (token?.cancelled) return refuseWait(token);
    return toPromise(() => {
      if (this.#queue.isEmpty) {
        const now = this.#now();
        if (this.#tryTurn(now)) return;
        this.#holdFor(this.#untilTurn(now), now);
      }
      return this.#queue.wait(token);
    });
  }

  /** Takes a turn if one is free and nobody waits, and tells whether it did. */
  tryAcquire(): boolean {
    return this.#queue.isEmpty && this.#tryTurn(this.#now());
  }

  /**
   * Gives no turn for the next `ms`, as a server asks with a 429. It never
   * shortens another pause.
   */
  pause(ms: number): void {
    checkDelay("pause", "ms", ms);
    if (ms <= 0) return;
    const now = this.#now();
    this.#pausedUntil = Math.max(this.#pausedUntil, now + ms);
    if (!this.#queue.isEmpty) this.#holdFor(ms, now);
  }

  /** `"RateLimiter"`, by which Vue knows not to wrap it in a proxy. */
  get [Symbol.toStringTag](): string {
    return "RateLimiter";
  }

  /**
   * The time, which is at least `known` and never goes back, though a fake clock
   * may leave `performance.now` behind, or reset it.
   */
  #now(known: number = 0): number {
    const clock = performance.now();
    this.#time = Math.max(this.#time, known, clock + this.#lead);
    this.#lead = this.#time - clock;
    return this.#time;
  }

  /** How long until the next turn: 0 or less if one is free. */
  #untilTurn(now: number): number {
    const expiries = this.#expiries;
    while (expiries.size > 0 && expiries.at(0) <= now) expiries.shift();
    const free = expiries.size < this.#count ? now : expiries.at(0);
    return Math.max(free, this.#pausedUntil) - now;
  }

  #tryTurn(now: number): boolean {
    if (this.#untilTurn(now) > 0) return false;
    this.#useTurn(now);
    return true;
  }

  #useTurn(now: number): void {
    if (this.#count < Infinity) this.#expiries.push(now + this.#perMs);
  }

  #holdFor(ms: number, now: number): void {
    // Timers drop a fraction, and a rounding error must not add a millisecond.
    const whole = Math.ceil(ms - 1e-6);
    const alarm = new Alarm(whole, () => {
      this.#alarms.delete(alarm);
      const time = this.#now(now + Math.max(ms, whole));
      if (this.#alarms.size === 0) this.#serve(time);
    });
    this.#alarms.add(alarm);
  }

  #serve(now: number): void {
    while (this.#untilTurn(now) <= 0 && this.#queue.wakeNext()) {
      this.#useTurn(now);
    }
    if (!this.#queue.isEmpty) this.#holdFor(this.#untilTurn(now), now);
  }
}
