import { NONE } from "../_core/none.ts";
import { after, type Sink, type Step } from "../_core/step.ts";
import type { Task } from "../_core/task.ts";
import type { Reducer } from "./types.ts";

/**
 * A sink that folds values with a user's `reducer`, and gives `next` each new
 * total. With `NONE` to start from, the first value is the first total.
 */
export function accumulating<T, R>(
  initial: R | typeof NONE,
  reducer: Reducer<T, R>,
  task: Task,
  next: Sink<R>,
): Sink<T> {
  const { context } = task;
  let total = initial;
  const keep = (result: R): Step => next(total = result);
  return (value) => {
    task.check();
    // Only callers whose totals are values start from `NONE`.
    if (total === NONE) return keep(value as unknown as R);
    return after(reducer(total, value, context), keep);
  };
}
