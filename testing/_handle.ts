/** The features that Node's timers have and a browser's do not. */
import { DISPOSE } from "../_core/dispose.ts";
import type { WaitOptions } from "../_core/types.ts";

const PROMISIFY = Symbol.for("nodejs.util.promisify.custom");

/** The members that Node's `Timeout` and `Immediate` share. */
export class Handle {
  readonly #clear: () => void;
  #hasRef = true;

  constructor(clear: () => void) {
    this.#clear = clear;
  }

  ref(): this {
    this.#hasRef = true;
    return this;
  }

  unref(): this {
    this.#hasRef = false;
    return this;
  }

  hasRef(): boolean {
    return this.#hasRef;
  }

  close(): this {
    this.#clear();
    return this;
  }

  [DISPOSE](): void {
    this.#clear();
  }
}

/** Makes `promisify(setter)` give `promised`. */
export function promisifiedAs<F extends object>(
  setter: F,
  promised: object,
): F {
  return Object.assign(setter, { [PROMISIFY]: promised });
}

/** Starts a timer with `set`, and resolves to `value` when it fires, like `node:timers/promises`. */
export function whenFired<T>(
  set: (callback: () => void) => Handle,
  value: T,
  { signal }: WaitOptions = {},
): Promise<T> {
  return new Promise((resolve, reject) => {
    const handle = set(() => {
      signal?.removeEventListener("abort", abort);
      resolve(value);
    });
    const abort = (): void => {
      handle.close();
      const error = new Error("The operation was aborted", {
        cause: signal?.reason,
      });
      reject(Object.assign(error, { name: "AbortError", code: "ABORT_ERR" }));
    };
    if (signal?.aborted) abort();
    else signal?.addEventListener("abort", abort, { once: true });
  });
}
