import { NONE } from "./none.ts";
import { type Sink, type Step, whenDone } from "./step.ts";
import type { Token } from "./token.ts";

/** What `poll` returns when there will be no more values. */
export const END: unique symbol = /* @__PURE__ */ Symbol("end");

/** Values that arrive by themselves, such as those of a queue or a hot flow. */
export interface Pollable<T> {
  /** Takes the next value, or returns `NONE` if there is none yet. It may throw. */
  poll(): T | typeof NONE | typeof END;
  /** Is called after `NONE`. It arranges for `resume` to be called later. */
  park(): void;
  /** Is called when the reading has ended, in any way. It must not throw. */
  close(): void;
}

/** The loop that polls for values, delivers them, and parks when there are none. */
export class Reader<T> {
  /** Settles when the reading has ended and the collector is done. */
  readonly done: Promise<void>;
  /** False only before the start, and while it is parked. */
  isBusy = false;
  hasFailed = false;
  readonly #source: Pollable<T>;
  readonly #sink: Sink<T>;
  readonly #token: Token;
  #resolve!: () => void;
  #reject!: (error: unknown) => void;

  constructor(source: Pollable<T>, sink: Sink<T>, token: Token) {
    this.#source = source;
    this.#sink = sink;
    this.#token = token;
    this.done = new Promise((resolve, reject) => {
      this.#resolve = resolve;
      this.#reject = reject;
    });
  }

  /** Starts with `setUp`, and reads once that is done. */
  start(setUp: () => Step): void {
    if (this.isBusy) return;
    this.isBusy = true;
    try {
      const step = setUp();
      if (step) whenDone(step, this.#read, this.#fail);
      else this.#read();
    } catch (error) {
      this.#fail(error);
    }
  }

  /** Delivers the values that are ready. Does nothing if it is busy already. */
  readonly resume = (): void => {
    if (this.isBusy) return;
    this.isBusy = true;
    this.#read();
  };

  readonly #read = (): void => {
    try {
      while (true) {
        this.#token.checkpoint();
        const value = this.#source.poll();
        if (value === NONE) {
          this.isBusy = false;
          return this.#source.park();
        }
        if (value === END) {
          this.#source.close();
          return this.#resolve();
        }
        const step = this.#sink(value);
        if (step) return whenDone(step, this.#read, this.#fail);
      }
    } catch (error) {
      this.#fail(error);
    }
  };

  readonly #fail = (error: unknown): void => {
    this.hasFailed = true;
    this.#source.close();
    this.#reject(error);
  };
}
