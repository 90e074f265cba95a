import type { Token } from "./token.ts";
import { waitFor } from "./waiter.ts";

/** The longest wait that `setTimeout` takes; a longer one fires at once. */
const LONGEST = 2 ** 31 - 1;

/** One `setTimeout` of any length. It is the library's only use of the clock. */
export class Alarm {
  #id: ReturnType<typeof setTimeout> | undefined;

  constructor(ms: number, ring: () => void) {
    if (ms !== Infinity) this.#set(ms, ring);
  }

  #set(ms: number, ring: () => void): void {
    this.#id = ms > LONGEST
      ? globalThis.setTimeout(() => this.#set(ms - LONGEST, ring), LONGEST)
      : globalThis.setTimeout(ring, Math.max(ms, 0));
  }

  /** Takes the alarm off the clock. */
  unlink(): void {
    if (this.#id !== undefined) globalThis.clearTimeout(this.#id);
    this.#id = undefined;
  }
}

/** `delay` for a token. */
export function sleep(ms: number, token: Token | undefined): Promise<void> {
  return waitFor(token, `delay(${ms})`, (wake) => new Alarm(ms, () => wake()));
}
