import { noop } from "../../_core/step.ts";

/**
 * Readers that have caught up. They wait for one promise, and so each wakes in
 * its own async context, not in that of the publisher.
 */
export class Sleepers {
  #morning: Promise<void> | undefined;
  #ring: () => void = noop;
  /** How many beds wait for the promise, less twice the readers who have left. */
  #balance = 0;

  add(onWake: () => void): void {
    this.#balance++;
    (this.#morning ??= new Promise(this.#keepRing)).then(onWake);
  }

  wake(): void {
    if (!this.#morning) return;
    this.#morning = undefined;
    this.#balance = 0;
    this.#ring();
  }

  /** A promise never drops a reaction, so it is replaced once half are dead. */
  noteLeaving(): void {
    if ((this.#balance -= 2) <= 0) this.wake();
  }

  readonly #keepRing = (ring: () => void): void => void (this.#ring = ring);
}

/** One reader's place among the sleepers. Once left, it keeps nothing alive. */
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
