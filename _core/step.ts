import type { Awaitable } from "./types.ts";

/**
 * The outcome of work that usually need not wait: nothing when it is already
 * done, and a promise or a {@linkcode Pause} when it is not. It may also throw
 * at once. Whoever gets a step must look at it before any other code runs.
 */
export type Step = PromiseLike<void> | void;

/**
 * A step that a stage hands out again and again, and ends by a plain call. That
 * spares a promise and a microtask for each value. It has one waiter, who goes
 * on in the async context of that call: only its own collection may end it.
 */
export class Pause implements PromiseLike<void> {
  resolve: () => void = noop;
  reject: (error: unknown) => void = noop;

  // `await` reads `then` at once but calls it a microtask later. So the reading
  // is what makes the waiter.
  get then(): PromiseLike<void>["then"] {
    const promise = new Promise<void>((resolve, reject) =>
      whenDone(this, resolve, reject)
    );
    return promise.then.bind(promise);
  }

  /** Ends the wait, if there is one: now, or as `step` does. */
  end(step?: Step): void {
    const onDone = this.resolve;
    const onError = this.reject;
    this.resolve = this.reject = noop;
    if (step) whenDone(step, onDone, onError);
    else onDone();
  }

  /** Takes a microtask, so that a failure climbs any number of stages. */
  readonly fail = (error: unknown): void => this.end(Promise.reject(error));
}

/** Calls one of two handlers, which must not throw, when `step` has ended. */
export function whenDone(
  step: PromiseLike<void>,
  onDone: () => void,
  onError: (error: unknown) => void,
): void {
  if (step instanceof Pause) {
    step.resolve = onDone;
    step.reject = onError;
  } else step.then(onDone, onError);
}

/** Takes one value. It is not called again until its step is done. */
export type Sink<T> = (value: T) => Step;

/** The promise that users get for a step that did not wait. */
export const DONE: Promise<void> = /* @__PURE__ */ Promise.resolve();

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
  if (result !== DONE && isThenable(result)) {
    return Promise.resolve(result) as Promise<void>;
  }
}

/** Turns work into the promise that users get. */
export function toPromise(work: () => Step): Promise<void> {
  try {
    const step = work();
    return step ? Promise.resolve(step) : DONE;
  } catch (error) {
    return Promise.reject(error);
  }
}

/** Keeps a rejection that is also reported elsewhere from going unhandled. */
export function handled<T>(promise: Promise<T>): Promise<T> {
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

/** Runs `work`, then one of the two handlers, whose own errors pass through. */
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
export function always(work: () => Step, cleanup: () => void): Step {
  return attempt(work, () => void cleanup(), (error) => {
    cleanup();
    throw error;
  });
}

/** `while (more()) turn()` for steps, in constant stack and memory. */
export function loop(more: () => boolean, turn: () => Step): Step {
  const go = (): Step => {
    while (more()) {
      const step = turn();
      if (step) return step;
    }
  };
  return goOn(go(), go);
}

/** Calls `go` after `step`, and after each step that it gives, until it gives none. */
export function goOn(step: Step, go: () => Step): Step {
  return step && new Promise((resolve, reject) => {
    const resume = (): void => {
      try {
        const next = go();
        if (next) whenDone(next, resume, reject);
        else resolve();
      } catch (error) {
        reject(error);
      }
    };
    whenDone(step!, resume, reject);
    // `resume` would keep it alive, and with it whatever it resolves to.
    step = undefined;
  });
}
