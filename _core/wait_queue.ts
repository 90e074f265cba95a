import { List, NotifyingLink } from "./list.ts";
import { noop } from "./step.ts";
import type { Token } from "./token.ts";
import { Waiter } from "./waiter.ts";

/**
 * Callers who wait to be woken, first come, first served. A wait is either woken
 * or cancelled: an abort that comes after the waking does not undo it.
 */
export class WaitQueue {
  readonly #waiters = new List<Waiter>();
  readonly #waitingFor: string;
  readonly #onUnlink: () => void;

  /** `onEmpty` is called when the last waiter has been woken or cancelled. */
  constructor(waitingFor: string, onEmpty: () => void = noop) {
    this.#waitingFor = waitingFor;
    this.#onUnlink = () => {
      if (this.isEmpty) onEmpty();
    };
  }

  get isEmpty(): boolean {
    return this.#waiters.isEmpty;
  }

  wait(token: Token | undefined): Promise<void> {
    token?.throwIfCancelled();
    const waiter = new Waiter(token, this.#waitingFor);
    const link = new NotifyingLink(waiter, this.#onUnlink);
    waiter.registration = this.#waiters.append(link);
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
