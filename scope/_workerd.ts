/**
 * Waiting in workerd, where many requests may share a lock or a limiter. A timer
 * there belongs to the request that set it: no other request can clear it, and
 * it is dropped when its request ends. A request that waits only for a promise
 * of another request is cancelled as hung.
 */
import { Alarm } from "../_core/alarm.ts";
import { now } from "../_core/clock.ts";
import { RESOLVED } from "../_core/step.ts";
import type { Demand } from "./_demand.ts";
import type { WeightedWaiter } from "./_weighted_queue.ts";

/** The longest time between two checks by a request that waits. */
const POLL_MS = 100;

/** The timer of some waits that began in one request. */
interface Poll {
  waits: number;
  alarm?: Alarm;
}

/** Gives each request that waits a timer of its own. */
export class RequestPoller {
  readonly #check: () => void;
  readonly #untilCheck: () => number;
  #current: Poll | undefined;

  /** The timers call `check`, after `untilCheck()` ms at the latest. */
  constructor(check: () => void, untilCheck: () => number = () => POLL_MS) {
    this.#check = check;
    this.#untilCheck = untilCheck;
  }

  /** Keeps the current request alive and checking until `wait` settles. */
  async during(wait: Promise<void>): Promise<void> {
    const poll = this.#current ?? this.#start();
    poll.waits++;
    try {
      await wait;
    } finally {
      // After an `await`, this runs in its own request, whoever ended the wait.
      if (--poll.waits === 0) poll.alarm?.clear();
    }
  }

  // A request may have only 10,000 timers, so waits that begin together share one.
  #start(): Poll {
    const poll = this.#current = { waits: 0 };
    RESOLVED.then(() => this.#current = undefined);
    try {
      this.#schedule(poll);
    } catch {
      // Timers are refused while a module loads, and in a request that has too
      // many. Neither needs another one to stay alive.
    }
    return poll;
  }

  #schedule(poll: Poll): void {
    const ms = Math.min(Math.ceil(this.#untilCheck()), POLL_MS);
    poll.alarm = new Alarm(Math.max(ms, 1), () => {
      this.#check();
      this.#schedule(poll);
    });
  }
}

/**
 * Permits that were granted to waiters who have not gone on yet. A waiter whose
 * request has ended never does, so its permits are taken back after a while.
 */
export class HandOvers {
  readonly #grantedAt = new Map<WeightedWaiter, number>();
  readonly #poller: RequestPoller;

  constructor(takeBack: (demand: Demand) => void) {
    this.#poller = new RequestPoller(() => {
      for (const [waiter, time] of this.#grantedAt) {
        if (now() - time < POLL_MS) break;
        this.#grantedAt.delete(waiter);
        takeBack(waiter.demand);
      }
    });
  }

  add(waiter: WeightedWaiter): void {
    this.#grantedAt.set(waiter, now());
  }

  /** Waits for the permits. Gives false if they were taken back meanwhile. */
  async claim(waiter: WeightedWaiter): Promise<boolean> {
    await this.#poller.during(waiter.promise);
    return this.#grantedAt.delete(waiter);
  }
}
