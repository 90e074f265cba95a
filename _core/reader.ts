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

interface Work<T> {
  readonly source: Pollable<T>;
  readonly sink: Sink<T>;
  readonly token: Token;
  readonly resolve: () => void;
  readonly reject: (error: unknown) => void;
}

/** The loop that polls for values, delivers them, and parks when there are none. */
export class Reader<T> {
  /** False only before the start, and while it is parked. */
  isBusy = false;
  hasFailed = false;
  /** Cleared at the end, because a pending promise may keep this reader alive. */
  #work: Work<T> | undefined;
  #onDone: (() => void) | undefined;
  #onError: ((error: unknown) => void) | undefined;

  /**
   * Sets what to read and where to deliver it. Call `start` or `resume` to begin.
   * The result settles when the reading has ended and the collector is done.
   */
  open(source: Pollable<T>, sink: Sink<T>, token: Token): Promise<void> {
    return new Promise((resolve, reject) => {
      this.#work = { source, sink, token, resolve, reject };
    });
  }

  /** Starts with `setUp`, and reads once that is done. */
  start(setUp: () => Step): void {
    if (this.isBusy) return;
    this.isBusy = true;
    try {
      const step = setUp();
      if (step) this.#readAfter(step);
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

  #read(): void {
    const { source, sink, token, resolve } = this.#work!;
    try {
      while (true) {
        token.checkpoint();
        const value = source.poll();
        if (value === NONE) {
          this.isBusy = false;
          return source.park();
        }
        if (value === END) {
          source.close();
          this.#work = undefined;
          return resolve();
        }
        const step = sink(value);
        if (step) return this.#readAfter(step);
      }
    } catch (error) {
      this.#fail(error);
    }
  }

  #readAfter(step: PromiseLike<void>): void {
    this.#onDone ??= this.#read.bind(this);
    this.#onError ??= this.#fail.bind(this);
    whenDone(step, this.#onDone, this.#onError);
  }

  #fail(error: unknown): void {
    const { source, reject } = this.#work!;
    this.#work = undefined;
    this.isBusy = this.hasFailed = true;
    source.close();
    reject(error);
  }
}
