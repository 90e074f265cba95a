import { type Awaiter, createAwaiter } from "../../_core/awaiter.ts";
import type { StageName } from "../../_core/stage.ts";
import { isThenable, type Sink, type Step } from "../../_core/step.ts";
import type { Task } from "../../_core/task.ts";
import type { Callback } from "../../_core/types.ts";

/** A sink that calls a user's `fn`, and then `next` with its awaited result. */
export function callbackSink<T, R>(
  name: StageName,
  fn: Callback<T, R>,
  task: Task,
  next: (result: R, value: T) => Step,
): Sink<T> {
  // A monitor's proxy would be slow to call for each value.
  const { context, self: token } = task;
  let wait: Awaiter<T, R> | undefined;
  return (value) => {
    token.throwIfCancelled();
    const result = fn(value, context);
    return isThenable(result)
      ? (wait ??= createAwaiter(name, task, next))(result, value)
      : next(result, value);
  };
}
