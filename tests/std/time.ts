/**
 * The part of `@std/testing/time` that the tests use, for runs without JSR.
 * Like the original, it leaves `performance.now` alone, and runs no microtasks
 * between the timers of one tick.
 */
import { setImmediate } from "node:timers/promises";
import fakeTimers from "@sinonjs/fake-timers";

const TIMERS = [
  "setTimeout",
  "clearTimeout",
  "setInterval",
  "clearInterval",
] as const;

export class FakeTime {
  readonly start: number;
  readonly #clock: ReturnType<typeof fakeTimers.createClock>;
  readonly #real = Object.fromEntries(
    [...TIMERS, "Date" as const].map((name) => [name, globalThis[name]]),
  );

  constructor(start: number = Date.now()) {
    this.start = start;
    const clock = this.#clock = fakeTimers.createClock(start);
    for (const name of TIMERS) {
      Object.assign(globalThis, { [name]: clock[name] });
    }
    Object.assign(globalThis, { Date: clock.Date });
  }

  get now(): number {
    return this.#clock.now;
  }

  async runMicrotasks(): Promise<void> {
    await setImmediate();
  }

  tick(ms = 0): void {
    this.#clock.tick(ms);
  }

  async tickAsync(ms = 0): Promise<void> {
    await this.runMicrotasks();
    this.tick(ms);
  }

  /** Moves to the next due time, and fires every timer that is due then. */
  next(): boolean {
    if (this.#clock.countTimers() === 0) return false;
    this.#clock.next();
    this.#clock.tick(0);
    return true;
  }

  restore(): void {
    Object.assign(globalThis, this.#real);
  }

  [Symbol.dispose](): void {
    this.restore();
  }
}
