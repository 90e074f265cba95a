import type { StageName } from "./stage.ts";
import { Pause, type Step } from "./step.ts";
import type { Task } from "./task.ts";

/** Waits for the promise that a callback returned for `value`. */
export type Awaiter<T, R> = (promise: PromiseLike<R>, value?: T) => Step;

/**
 * Makes an `Awaiter` that calls `next` with each result. It serves one promise
 * at a time, which is all that a sink needs, and allocates nothing of its own.
 */
export function createAwaiter<T, R>(
  name: StageName,
  task: Task,
  next: (result: R, value: T) => Step,
): Awaiter<T, R> {
  const pause = new Pause();
  const calls = task.CallCounter && new task.CallCounter(name, task);
  let current: T | undefined;
  const onResult = (result: R): void => {
    const value = current as T;
    current = undefined;
    calls?.end();
    try {
      pause.end(next(result, value));
    } catch (error) {
      pause.fail(error);
    }
  };
  const onError = (error: unknown): void => {
    calls?.end();
    pause.fail(error);
  };
  return (promise, value) => {
    current = value;
    calls?.start();
    Promise.resolve(promise).then(onResult, onError);
    return pause.begin();
  };
}
