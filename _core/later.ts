import { Pause, type Step, whenDone } from "./step.ts";

/** Waits for the promise that a callback gave for `value`, and then goes on. */
export type Later<T, R> = (promise: PromiseLike<R>, value?: T) => Step;

/** Makes the waiting half of one sink, which costs one microtask for a value. */
export function later<T, R>(next: (result: R, value: T) => Step): Later<T, R> {
  const pause = new Pause();
  const fail = (error: unknown): void => pause.fail(error);
  let held: T | undefined;
  const onResult = (result: R): void => {
    const value = held as T;
    held = undefined;
    try {
      const step = next(result, value);
      if (step) whenDone(step, pause.resume, fail);
      else pause.resume();
    } catch (error) {
      fail(error);
    }
  };
  return (promise, value) => {
    held = value;
    Promise.resolve(promise).then(onResult, fail);
    return pause;
  };
}
