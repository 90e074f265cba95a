import { Alarm } from "../_core/alarm.ts";
import { captureContext } from "../_core/async_context.ts";
import { areTimersReal } from "../_core/clock.ts";

/** Browsers run a chain of timers no faster than this. */
const PERIOD_MS = 4;
/** The beats stop when the flow has had no event for this long. */
const QUIET_MS = 1000;

/**
 * Finds out that a callback has kept the thread busy after an `await`. Nothing
 * tells the monitor when the callback goes on, only when it ends. But if a
 * frequent timer is overdue by then, the thread has not been free since.
 */
export class Heartbeat {
  readonly #now: () => number;
  /** A flow's async context may belong to one value, which the timer would keep. */
  readonly #inContext = captureContext();
  #alarm: Alarm | undefined;
  #dueAt = Infinity;
  #lastEventAt = 0;
  /** How late this host's timers usually are when the flow does nothing. */
  #usualDelay = 0;

  constructor(now: () => number) {
    this.#now = now;
  }

  /** Notes an event, and returns for how long the thread was busy before it. */
  noteEvent(time: number): number {
    const overdue = time - this.#dueAt;
    this.#lastEventAt = time;
    if (!this.#alarm) this.#schedule(time);
    if (overdue <= 1 + 2 * this.#usualDelay) return 0;
    // A beat counts only once, as a hidden browser tab may hold it back for long.
    this.#dueAt = Infinity;
    return overdue;
  }

  stop(): void {
    this.#alarm?.clear();
  }

  #schedule(time: number): void {
    this.#dueAt = time + PERIOD_MS;
    this.#alarm = this.#inContext(() => new Alarm(PERIOD_MS, this.#beat));
    this.#alarm.unref();
  }

  readonly #beat = (): void => {
    const time = this.#now();
    const wasQuiet = this.#dueAt < Infinity &&
      this.#lastEventAt <= this.#dueAt - PERIOD_MS;
    if (wasQuiet) {
      const delay = Math.max(0, time - this.#dueAt);
      this.#usualDelay += (delay - this.#usualDelay) / 8;
    }
    this.#alarm = undefined;
    this.#dueAt = Infinity;
    const isActive = time - this.#lastEventAt < QUIET_MS;
    if (isActive && areTimersReal()) this.#schedule(time);
  };
}
