import type { Token } from "./token.ts";
import { WaitQueue } from "./wait_queue.ts";

/**
 * The semaphore that operators use, with no weights or resizing. A released permit
 * goes straight to the oldest waiter, so none is free while anyone waits.
 */
export class Permits {
  readonly count: number;
  held = 0;
  readonly #queue: WaitQueue;

  /** `waitingFor` is what `dumpJobs` says that a waiter is waiting for. */
  constructor(count: number, waitingFor: string) {
    this.count = count;
    this.#queue = new WaitQueue(waitingFor);
  }

  tryTake(): boolean {
    if (this.held === this.count) return false;
    this.held++;
    return true;
  }

  /**
   * If this throws or rejects, you hold no permit. Otherwise you hold one, even
   * if `token` has been cancelled by the time that you go on.
   */
  take(token: Token | undefined): Promise<void> | undefined {
    token?.throwIfCancelled();
    if (!this.tryTake()) return this.#queue.wait(token);
  }

  /** The next holder goes on in a microtask, not inside this call. */
  readonly release = (): void => {
    if (!this.#queue.wakeNext()) this.held--;
  };
}
