import { NONE } from "../../_core/none.ts";
import { after, type Step } from "../../_core/step.ts";
import type { Task } from "../../_core/task.ts";
import type { Awaitable, Callback } from "../../_core/types.ts";
import { type Flow, run } from "../../flow/_flow.ts";
import { NoSuchElementError } from "../no_such_element_error.ts";
import { callbackSink } from "./callback_sink.ts";
import { runUntilStop } from "./run.ts";

/**
 * Gives the result once the search has ended. After an abort it throws instead,
 * because the flow may have held more values.
 */
function resultAfter<R>(
  searching: Step,
  task: Task,
  getResult: () => R,
): Awaitable<R> {
  return after(searching, () => {
    task.throwIfCancelled();
    return getResult();
  });
}

/** Calls `found` with the first value that `accepts` is true for, or `NONE`. */
export function search<T, R>(
  source: Flow<T>,
  task: Task,
  accepts: Callback<T>,
  found: (value: T | typeof NONE) => R,
): Awaitable<R> {
  let match: T | typeof NONE = NONE;
  const searching = runUntilStop(
    source,
    (stop) =>
      callbackSink(task.name ?? "find", accepts, task, (accepted, value) => {
        if (!accepted) return;
        match = value;
        stop();
      }),
    task,
  );
  return resultAfter(searching, task, () => found(match));
}

/** Gives `found` the last value, or else `NONE`. */
export function searchLast<T, R>(
  source: Flow<T>,
  task: Task,
  found: (value: T | typeof NONE) => R,
): Awaitable<R> {
  let latest: T | typeof NONE = NONE;
  return resultAfter(
    run(source, (value) => void (latest = value), task),
    task,
    () => found(latest),
  );
}

/** Gives `found` the first value or `NONE`, and whether a second one came. */
export function searchSingle<T, R>(
  source: Flow<T>,
  task: Task,
  found: (value: T | typeof NONE, hasMore: boolean) => R,
): Awaitable<R> {
  let only: T | typeof NONE = NONE;
  const isSecond = (value: T): boolean => {
    if (only !== NONE) return true;
    only = value;
    return false;
  };
  return search(
    source,
    task,
    isSecond,
    (second) => found(only, second !== NONE),
  );
}

export function orUndefined<T>(value: T | typeof NONE): T | undefined {
  return value === NONE ? undefined : value;
}

export function orThrow<T>(action: string, value: T | typeof NONE): T {
  if (value === NONE) {
    throw new NoSuchElementError(`Cannot ${action}: the flow is empty`);
  }
  return value;
}
