import { type Later, later } from "../_core/later.ts";
import { isThenable, type Sink, type Step } from "../_core/step.ts";
import type { Task } from "../_core/task.ts";
import type { Callback } from "../_core/types.ts";

/** A sink that calls a user's `fn`, and then `next` with what that came to. */
export function calling<T, R>(
  fn: Callback<T, R>,
  task: Task,
  next: (result: R, value: T) => Step,
): Sink<T> {
  const { context } = task;
  let wait: Later<T, R> | undefined;
  return (value) => {
    task.check();
    const result = fn(value, context);
    return isThenable(result)
      ? (wait ??= later(next))(result, value)
      : next(result, value);
  };
}
