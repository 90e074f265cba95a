import { isThenable, type Sink, type Step } from "../_core/step.ts";
import type { Task } from "../_core/task.ts";
import type { Callback } from "../_core/types.ts";
import { checkFlow, createFlow, type Flow, run } from "../flow/_flow.ts";
import type { Operator } from "../flow/types.ts";

/** Makes an operator from what it does in one collection of its source. */
export function operator<T, R>(
  body: (source: Flow<T>, downstream: Sink<R>, task: Task) => Step,
): Operator<T, R> {
  return (source) => {
    checkFlow("pipe", "the source", source);
    return createFlow((downstream, task) => body(source, downstream, task));
  };
}

/** Makes an operator that only stands between its source and its collector. */
export function stage<T, R>(
  sinkFor: (downstream: Sink<R>, task: Task) => Sink<T>,
): Operator<T, R> {
  return operator((source, downstream, task) =>
    run(source, sinkFor(downstream, task), task)
  );
}

/** A sink that calls a user's `fn`, and then `next` with what that came to. */
export function callback<T, R>(
  fn: Callback<T, R>,
  task: Task,
  next: (result: R, value: T) => Step,
): Sink<T> {
  const { context } = task;
  return (value) => {
    task.check();
    const result = fn(value, context);
    return isThenable(result)
      ? later(result, next, value)
      : next(result, value);
  };
}

/** The slow half of a callback, apart so that the fast half makes no closure. */
export function later<T, R>(
  result: PromiseLike<R>,
  next: (result: R, value: T) => Step,
  value: T,
): Promise<void> {
  return Promise.resolve(result).then((settled) => next(settled, value));
}
