import { NONE } from "../../_core/none.ts";
import type { Sink, Step } from "../../_core/step.ts";
import type { Task } from "../../_core/task.ts";
import type { Callback } from "../../_core/types.ts";
import type { Reducer } from "../types.ts";
import { callbackSink } from "./callback_sink.ts";

/**
 * A sink that folds values with a user's `reducer`, and gives `next` each new
 * total. With `NONE` to start from, the first value is the first total.
 */
export function accumulatorSink<T, R>(
  name: string,
  initial: R | typeof NONE,
  reducer: Reducer<T, R>,
  task: Task,
  next: Sink<R>,
): Sink<T> {
  let total = initial;
  const add: Callback<T, R> = (value, context) =>
    reducer(total as R, value, context);
  const setTotal = (result: R): Step => next(total = result);
  const fold = callbackSink([name, reducer], add, task, setTotal);
  // Only `runningReduce` starts from `NONE`, and there `R` is the same as `T`.
  return (value) =>
    total === NONE ? setTotal(value as unknown as R) : fold(value);
}
