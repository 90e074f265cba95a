import { noop } from "../../_core/step.ts";

/** One in this many sleepers may have left before all are woken to drop them. */
const TOLERANCE = 16;

/**
 * Readers that have caught up. They wait for one promise, and so each wakes in
 * its own async context, not in that of the publisher.
 */
export class Sleepers {
  #waking: Promise<void> | undefined;
  #resolve: () => void = noop;
  #waiting = 0;
  #left = 0;

  add(onWake: () => void): void {
    this.#waiting++;
    (this.#waking ??= new Promise(this.#keepResolve)).then(onWake);
  }

  wake(): void {
    if (!this.#waking) return;
    this.#waking = undefined;
    this.#waiting = this.#left = 0;
    this.#resolve();
  }

  /** A promise keeps each reaction, and its async context, until it settles. */
  noteLeaving(): void {
    if (++this.#left * TOLERANCE >= this.#waiting) this.wake();
  }

  readonly #keepResolve = (resolve: () => void): void => {
    this.#resolve = resolve;
  };
}

/** One reader's place among the sleepers. Once left, it lets go of the reader. */
export class Bed {
  readonly #sleepers: Sleepers;
  #onWake: () => void;

  constructor(sleepers: Sleepers, onWake: () => void) {
    this.#sleepers = sleepers;
    this.#onWake = onWake;
  }

  lieDown(): void {
    this.#sleepers.add(this.#wake);
  }

  leave(): void {
    this.#onWake = noop;
    this.#sleepers.noteLeaving();
  }

  readonly #wake = (): void => this.#onWake();
}
