import type { Awaitable } from "./types.ts";

/**
 * The outcome of work that usually need not wait: nothing when it is already
 * done, a native promise when it is not. It may also throw at once.
 */
export type Step = Promise<void> | void;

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
export function toStep(result: unknown): Step {
  if (result !== DONE && isThenable(result)) {
    return Promise.resolve(result) as Promise<void>;
  }
}

/** Turns work into the promise that users get. */
export function toPromise(work: () => Step): Promise<void> {
  try {
    return work() ?? DONE;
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
  next: (value: T) => R | Promise<R>,
): R | Promise<R> {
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
  while (more()) {
    const step = turn();
    if (step) return resumeLoop(step, more, turn);
  }
}

async function resumeLoop(
  step: Step,
  more: () => boolean,
  turn: () => Step,
): Promise<void> {
  await step;
  while (more()) {
    step = turn();
    if (step) await step;
  }
}
