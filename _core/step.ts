import type { Awaitable } from "./types.ts";

/**
 * The result of work that usually does not have to wait. It is `undefined` if
 * the work is already done, and otherwise something to `await`. Work that fails
 * at once throws.
 */
export type Step = PromiseLike<void> | void;

/**
 * A reusable promise for one waiter, which saves an allocation and a microtask
 * for each value in the benchmarks `asyncMap` and `forAwait`.
 *
 * `end` resumes a waiting loop by a plain call, and so in the async context of
 * its own caller. Never let another collection end a pause: use a promise.
 */
export class Pause implements PromiseLike<void> {
  #isPending = false;
  #onDone: (() => void) | undefined;
  #onError: ((error: unknown) => void) | undefined;
  /** The outcome, if it came before the waiter. `await` calls `then` late. */
  #earlyOutcome: Promise<void> | undefined;

  /** Starts a new wait. */
  begin(): this {
    this.#isPending = true;
    return this;
  }

  /** Ends the wait now, or when `step` ends. Does nothing if there is no wait. */
  end(step?: Step): void {
    if (!this.#isPending) return;
    const onDone = this.#onDone;
    const onError = this.#onError!;
    this.#isPending = false;
    this.#onDone = this.#onError = undefined;
    if (!onDone) this.#earlyOutcome = promiseOf(step);
    else if (step) whenDone(step, onDone, onError);
    else onDone();
  }

  /** Fails the wait a microtask later, so a long chain of pauses needs no stack. */
  readonly fail = (error: unknown): void => {
    if (this.#isPending) this.end(Promise.reject(error));
  };

  /** Sets the handlers of the one waiter. */
  whenDone(onDone: () => void, onError: (error: unknown) => void): void {
    if (this.#isPending) {
      this.#onDone = onDone;
      this.#onError = onError;
    } else this.#earlyOutcome!.then(onDone, onError);
  }

  then<A = void, B = never>(
    onDone?: ((value: void) => Awaitable<A>) | null,
    onError?: ((error: unknown) => Awaitable<B>) | null,
  ): Promise<A | B> {
    const promise = this.#isPending ? promiseOf(this) : this.#earlyOutcome!;
    return promise.then(onDone, onError);
  }
}

function promiseOf(step: Step): Promise<void> {
  if (!step) return RESOLVED;
  return new Promise((resolve, reject) => whenDone(step, resolve, reject));
}

/** Calls one of two handlers, which must not throw, when `step` has ended. */
export function whenDone(
  step: PromiseLike<void>,
  onDone: () => void,
  onError: (error: unknown) => void,
): void {
  if (step instanceof Pause) step.whenDone(onDone, onError);
  else step.then(onDone, onError);
}

/** Takes one value. It is not called again until its step is done. */
export type Sink<T> = (value: T) => Step;

/** The promise that users get for a step that did not wait. */
export const RESOLVED: Promise<void> = /* @__PURE__ */ Promise.resolve();

export function noop(): void {}

export function isThenable<T>(
  value: T | PromiseLike<T>,
): value is PromiseLike<T> {
  // Testing the type first spares primitives a slow property lookup.
  return (typeof value === "object" || typeof value === "function") &&
    typeof (value as PromiseLike<T> | null)?.then === "function";
}

/** Turns what a callback returned into a step, ignoring its value. */
export function toStep(result: unknown): Promise<void> | void {
  if (result !== RESOLVED && isThenable(result)) {
    return Promise.resolve(result) as Promise<void>;
  }
}

/** Turns work into the promise that users get. */
export function toPromise(work: () => Step): Promise<void> {
  try {
    const step = work();
    return step ? Promise.resolve(step) : RESOLVED;
  } catch (error) {
    return Promise.reject(error);
  }
}

/** Prevents an unhandled rejection, for an error that is also thrown elsewhere. */
export function markHandled<T>(promise: Promise<T>): Promise<T> {
  promise.catch(noop);
  return promise;
}

/** Like `then`, but calls `next` at once when there is nothing to wait for. */
export function after<T, R = void>(
  result: Awaitable<T>,
  next: (value: T) => Awaitable<R>,
): Awaitable<R> {
  return isThenable(result) ? Promise.resolve(result).then(next) : next(result);
}

/** Like `work().then(onDone, onError)`, but synchronous until something waits. */
export function attempt(
  work: () => Step,
  onDone: () => Step,
  onError: (error: unknown) => Step,
): Step {
  let step: Step;
  try {
    step = work();
  } catch (error) {
    return onError(error);
  }
  return step ? step.then(onDone, onError) : onDone();
}

/** `try { work() } finally { cleanup() }` for steps. */
export function withCleanup(work: () => Step, cleanup: () => void): Step {
  return attempt(work, () => void cleanup(), (error) => {
    cleanup();
    throw error;
  });
}

/** `while (condition()) await body()` for steps, in constant stack and memory. */
export function loop(condition: () => boolean, body: () => Step): Step {
  const runUntilWait = (): Step => {
    while (condition()) {
      const step = body();
      if (step) return step;
    }
  };
  return continueLoop(runUntilWait(), runUntilWait);
}

/**
 * Finishes a loop that had to wait for `step`. `runUntilWait` runs the loop until
 * it has to wait again, and returns nothing when the loop is over. Sources use
 * this in place of `loop`, so that their inner loop is a plain `while`.
 */
export function continueLoop(step: Step, runUntilWait: () => Step): Step {
  return step && new Promise((resolve, reject) => {
    const resume = (): void => {
      try {
        const next = runUntilWait();
        if (next) whenDone(next, resume, reject);
        else resolve();
      } catch (error) {
        reject(error);
      }
    };
    whenDone(step!, resume, reject);
    // Otherwise `resume` keeps the first step alive, and its result with it.
    step = undefined;
  });
}
