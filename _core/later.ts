import { Pause, type Step } from "./step.ts";

/** Waits for the promise that a callback gave for `value`, and then goes on. */
export type Later<T, R> = (promise: PromiseLike<R>, value?: T) => Step;

/** Makes a `Later` for one sink, and so for one promise at a time. */
export function later<T, R>(next: (result: R, value: T) => Step): Later<T, R> {
  const pause = new Pause();
  let held: T | undefined;
  const onResult = (result: R): void => {
    const value = held as T;
    held = undefined;
    try {
      pause.end(next(result, value));
    } catch (error) {
      pause.fail(error);
    }
  };
  return (promise, value) => {
    held = value;
    Promise.resolve(promise).then(onResult, pause.fail);
    return pause;
  };
}
