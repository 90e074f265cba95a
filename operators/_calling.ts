import { after, isThenable, type Sink, type Step } from "../_core/step.ts";
import type { Task } from "../_core/task.ts";
import type { Callback } from "../_core/types.ts";

/** A sink that calls a user's `fn`, and then `next` with what that came to. */
export function calling<T, R>(
  fn: Callback<T, R>,
  task: Task,
  next: (result: R, value: T) => Step,
): Sink<T> {
  const { context } = task;
  // Apart, so that a synchronous call makes no closure.
  const later = (result: PromiseLike<R>, value: T): Step =>
    after(result, (settled) => next(settled, value));
  return (value) => {
    task.check();
    const result = fn(value, context);
    return isThenable(result) ? later(result, value) : next(result, value);
  };
}
