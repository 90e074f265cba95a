import { checkLimit, checkOptions } from "../../_core/check.ts";
import { Permits } from "../../_core/permits.ts";
import type { Sink } from "../../_core/step.ts";
import type { Token } from "../../_core/token.ts";
import type { ConcurrencyOptions } from "../types.ts";

/** One permit for each call that may run at once. */
export function slotsFor(concurrency: number): Permits {
  return new Permits(concurrency, "a free slot");
}

/** A sink that takes a permit for each value before it passes it to `next`. */
export function permitSink<T>(
  permits: Permits,
  token: Token,
  next: Sink<T>,
): Sink<T> {
  const enter: Sink<T> = (value) => {
    if (token.cancelled) {
      permits.release();
      throw token.reason;
    }
    return next(value);
  };
  return (value) => {
    const waiting = permits.take(token);
    return waiting ? waiting.then(enter.bind(undefined, value)) : next(value);
  };
}

/** Checks the `concurrency` option of the function `name`, and returns it. */
export function checkConcurrency(
  name: string,
  options: ConcurrencyOptions,
): number {
  checkOptions(name, options);
  checkLimit(name, "concurrency", options?.concurrency);
  return options.concurrency;
}
