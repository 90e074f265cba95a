import { Pause, type Step } from "./step.ts";

/** Waits for the promise that a callback returned for `value`. */
export type Awaiter<T, R> = (promise: PromiseLike<R>, value?: T) => Step;

/**
 * Makes an `Awaiter` that calls `next` with each result. It serves one promise
 * at a time, which is all that a sink needs, and allocates nothing of its own.
 */
export function createAwaiter<T, R>(
  next: (result: R, value: T) => Step,
): Awaiter<T, R> {
  const pause = new Pause();
  let current: T | undefined;
  const onResult = (result: R): void => {
    const value = current as T;
    current = undefined;
    try {
      pause.end(next(result, value));
    } catch (error) {
      pause.fail(error);
    }
  };
  return (promise, value) => {
    current = value;
    Promise.resolve(promise).then(onResult, pause.fail);
    return pause.begin();
  };
}
