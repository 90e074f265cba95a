import { tokenOf } from "../_core/context.ts";
import { NONE } from "../_core/none.ts";
import { after, type Step } from "../_core/step.ts";
import { perform, type Task } from "../_core/task.ts";
import type { Awaitable, Callback, WaitOptions } from "../_core/types.ts";
import { checkFlow, Flow, run } from "../flow/_flow.ts";
import type { Terminal } from "../flow/types.ts";
import { callback } from "./_stage.ts";
import { runUntilStop } from "./_stop.ts";
import { NoSuchElementError } from "./no_such_element_error.ts";

/** Makes a terminal from how it collects, and checks its options at once. */
export function terminal<T, R>(
  name: string,
  options: WaitOptions | undefined,
  body: (source: Flow<T>, task: Task) => Awaitable<R>,
): Terminal<T, R> {
  if (options instanceof Flow) {
    throw new TypeError(
      `Cannot ${name}: it was given a flow as its options; write pipe(${name}())`,
    );
  }
  tokenOf(name, options);
  return (source) => {
    checkFlow(name, "the source", source);
    return perform(tokenOf(name, options), (task) => body(source, task));
  };
}

/** A search that an abort cut short says nothing of what the flow holds. */
function conclude<R>(
  searching: Step,
  task: Task,
  verdict: () => R,
): Awaitable<R> {
  return after(searching, () => {
    task.check();
    return verdict();
  });
}

/** Gives `found` the first value that `accepts` lets by, or else `NONE`. */
export function search<T, R>(
  source: Flow<T>,
  task: Task,
  accepts: Callback<T>,
  found: (value: T | typeof NONE) => R,
): Awaitable<R> {
  let match: T | typeof NONE = NONE;
  const searching = runUntilStop(
    source,
    task,
    (stop) =>
      callback(accepts, task, (accepted, value) => {
        if (!accepted) return;
        match = value;
        stop();
      }),
  );
  return conclude(searching, task, () => found(match));
}

/** Gives `found` the last value, or else `NONE`. */
export function searchLast<T, R>(
  source: Flow<T>,
  task: Task,
  found: (value: T | typeof NONE) => R,
): Awaitable<R> {
  let latest: T | typeof NONE = NONE;
  return conclude(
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
