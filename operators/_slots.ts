import { checkLimit, checkOptions } from "../_core/check.ts";
import type { Sink, Step } from "../_core/step.ts";
import type { Token } from "../_core/token.ts";
import { Waiter } from "../_core/waiter.ts";
import type { ConcurrencyOptions } from "./types.ts";

/** A count of free places, for the one upstream that waits its turn. */
export class Slots {
  #free: number;
  #waiter: Waiter | undefined;
  readonly #token: Token;

  constructor(count: number, token: Token) {
    this.#free = count;
    this.#token = token;
  }

  /** Waits until a place is free, without taking it. */
  vacancy(): Step {
    this.#token.check();
    if (this.#free > 0) return;
    this.#waiter = new Waiter(this.#token, "a free slot");
    return this.#waiter.promise;
  }

  take(): void {
    this.#free--;
  }

  readonly release = (): void => {
    this.#free++;
    this.#waiter?.resolve();
    this.#waiter = undefined;
  };

  /** A sink that takes a place for each value before it passes it to `next`. */
  admit<T>(next: Sink<T>): Sink<T> {
    const enter: Sink<T> = (value) => {
      this.#token.check();
      this.take();
      return next(value);
    };
    return (value) => {
      const waiting = this.vacancy();
      return waiting
        ? waiting.then(enter.bind(undefined, value))
        : enter(value);
    };
  }
}

/** How many things may run at once. */
export function checkConcurrency(
  name: string,
  options: ConcurrencyOptions,
): number {
  checkOptions(name, options);
  checkLimit(name, "concurrency", options?.concurrency);
  return options.concurrency;
}
