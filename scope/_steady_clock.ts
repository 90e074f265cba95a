import { findTimerClock, now } from "../_core/clock.ts";
import { isWorkerd } from "../_core/host.ts";

/**
 * A time that follows the timers, real or fake, and never goes back. It goes on
 * from where it was when a test installs, resets or removes a fake clock.
 */
export class SteadyClock {
  /** The latest reading. */
  time = 0;
  /** How far `time` is ahead of `#source`. */
  #lead = 0;
  #source: (() => number) | undefined;
  // In workerd, one request may see an earlier time than another has seen.
  // That is not a reset, and must not add to the lead.
  readonly #mayBeReset = !isWorkerd();

  /** `atLeast` is a time that a timer has reached, though no clock may show it. */
  read(atLeast: number = 0): number {
    const source = findTimerClock() ?? now;
    const reading = source();
    if (source !== this.#source) {
      if (this.#source) this.#lead = this.time - reading;
      this.#source = source;
    }
    this.time = Math.max(this.time, atLeast, reading + this.#lead);
    if (this.#mayBeReset) this.#lead = this.time - reading;
    return this.time;
  }
}
