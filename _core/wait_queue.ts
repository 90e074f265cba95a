import { List } from "./list.ts";
import type { Token } from "./token.ts";
import { Waiter } from "./waiter.ts";

/**
 * Callers who wait to be woken, first come, first served. A wait is either woken
 * or cancelled: an abort that comes after the waking does not undo it.
 */
export class WaitQueue {
  readonly #waiters = new List<Waiter>();
  readonly #waitingFor: string;

  /** `waitingFor` is what `dumpJobs` says that a waiter is waiting for. */
  constructor(waitingFor: string) {
    this.#waitingFor = waitingFor;
  }

  get isEmpty(): boolean {
    return this.#waiters.isEmpty;
  }

  wait(token: Token | undefined): Promise<void> {
    token?.throwIfCancelled();
    const waiter = new Waiter(token, this.#waitingFor);
    waiter.registration = this.#waiters.add(waiter);
    return waiter.promise;
  }

  /** Wakes the oldest waiter, and tells whether there was one. */
  wakeNext(): boolean {
    while (!this.isEmpty) {
      const waiter = this.#waiters.next.value;
      // The waiter may be cancelled, and not yet have been told.
      waiter.token?.pollSignal();
      if (waiter.token?.cancelled) waiter.reject(waiter.token.reason);
      else {
        waiter.resolve();
        return true;
      }
    }
    return false;
  }
}
