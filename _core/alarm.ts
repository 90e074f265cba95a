import { unrefTimer } from "./host_timers.ts";
import type { Token } from "./token.ts";
import { type Registration, waitFor } from "./waiter.ts";

/** The longest wait that `setTimeout` takes. A longer one would fire at once. */
const MAX_TIMEOUT = 2 ** 31 - 1;

/** A `setTimeout` that takes any length of time, including `Infinity`. */
export class Alarm {
  #id: ReturnType<typeof setTimeout> | undefined;

  constructor(ms: number, callback: () => void) {
    if (ms !== Infinity) this.#set(ms, callback);
  }

  /** Lets the process exit while this alarm is set, where the host allows that. */
  unref(): void {
    unrefTimer(this.#id);
  }

  clear(): void {
    if (this.#id !== undefined) globalThis.clearTimeout(this.#id);
    this.#id = undefined;
  }

  #set(ms: number, callback: () => void): void {
    if (ms <= MAX_TIMEOUT) {
      this.#id = globalThis.setTimeout(callback, Math.max(ms, 0));
    } else {
      const setRest = (): void => this.#set(ms - MAX_TIMEOUT, callback);
      this.#id = globalThis.setTimeout(setRest, MAX_TIMEOUT);
    }
  }
}

/** Sets an alarm for a wait, which clears it if the wait ends in another way. */
export function registerAlarm(ms: number, callback: () => void): Registration {
  const alarm = new Alarm(ms, callback);
  return { unlink: () => alarm.clear() };
}

/** Like `delay`, but takes a token in place of options. */
export function sleep(ms: number, token: Token | undefined): Promise<void> {
  return waitFor(
    token,
    `delay(${ms})`,
    (wake) => registerAlarm(ms, () => wake()),
  );
}
