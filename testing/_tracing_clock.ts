import { CallSite } from "./_call_site.ts";
import { type ScheduleOptions, VirtualClock } from "./_virtual_clock.ts";

/**
 * After this many timers of 0 ms have each set the next, a further one takes
 * 1 ms. Otherwise a loop that only yields would keep the clock from moving.
 */
const MAX_INSTANT_TIMERS = 100;

/** A timer or a promise that the code under test has started. */
export interface Wait {
  readonly site: CallSite;
  /** Absent for a promise. */
  readonly timer?: {
    readonly kind: ScheduleOptions["kind"];
    readonly ms: number;
  };
}

/** A virtual clock that knows where each of its timers was set. */
export class TracingClock extends VirtualClock {
  /** The timers that are set, by id. */
  readonly timers = new Map<number, Wait>();
  lastFired: Wait | undefined;
  #lastFiredId = 0;
  /** How many timers of 0 ms in a row led to the one that fired last. */
  #instantTimers = 0;

  override schedule(
    ms: number,
    fire: () => unknown,
    options: ScheduleOptions = {},
  ): number {
    // An interval keeps the place where it was first set.
    const site = options.id === this.#lastFiredId && this.lastFired
      ? this.lastFired.site
      : new CallSite(this.lastFired?.site);
    const wait = { site, timer: { kind: options.kind, ms } };
    const instantTimers = ms === 0 ? this.#instantTimers + 1 : 0;
    const duration = instantTimers > MAX_INSTANT_TIMERS ? 1 : ms;
    const id = super.schedule(duration, () => {
      this.timers.delete(id);
      this.lastFired = wait;
      this.#lastFiredId = id;
      this.#instantTimers = instantTimers;
      return fire();
    }, options);
    this.timers.set(id, wait);
    return id;
  }

  override clear(id: number): void {
    super.clear(id);
    this.timers.delete(id);
  }

  /** Prepares for another run. Time never goes back, as runs may share state. */
  reset(): void {
    for (const id of this.timers.keys()) this.clear(id);
    this.now = Math.ceil(this.now);
    this.lastFired = undefined;
    this.#instantTimers = 0;
  }
}
