import { noop } from "../../_core/step.ts";

/** When one in this many parked subscribers has left, all are woken. */
const MAX_LEFT_RATIO = 16;

/**
 * The subscribers of a hot flow that wait for its next value. They all wait on
 * one promise, so each wakes in its own async context, not in the publisher's.
 */
export class WaitSet {
  #promise: Promise<void> | undefined;
  #resolve: () => void = noop;
  #parked = 0;
  #left = 0;

  park(onWake: () => void): void {
    this.#parked++;
    this.#promise ??= new Promise(this.#setResolve);
    this.#promise.then(onWake);
  }

  wakeAll(): void {
    if (!this.#promise) return;
    this.#promise = undefined;
    this.#parked = this.#left = 0;
    this.#resolve();
  }

  /**
   * Counts a subscriber that has left. The shared promise keeps its handler and
   * async context in memory until it resolves. So when enough have left, wake
   * everyone, and the others park again.
   */
  noteLeaving(): void {
    if (++this.#left * MAX_LEFT_RATIO >= this.#parked) this.wakeAll();
  }

  readonly #setResolve = (resolve: () => void): void => {
    this.#resolve = resolve;
  };
}
