import { Link, List } from "./list.ts";
import type { StageName } from "./stage.ts";
import type { Task } from "./task.ts";

/** Counts the pending calls of a user's callback, for `dumpJobs` and `monitor`. */
export class RunningCalls extends Link<{ name: StageName; count: number }> {
  readonly #task: Task;

  constructor(name: StageName, task: Task) {
    super({ name, count: 0 });
    this.#task = task;
  }

  start(): void {
    if (this.value.count++ === 0) {
      (this.#task.runningCalls ??= new List()).append(this);
    }
  }

  end(): void {
    if (--this.value.count === 0) this.unlink();
  }
}

/** Returns `result`. If that is a promise, it counts as a call until it settles. */
export function trackCall<R>(name: StageName, task: Task, result: R): R {
  if (!(result instanceof Promise)) return result;
  const calls = new RunningCalls(name, task);
  const endObserved = task.stage?.startCall();
  const end = (): void => {
    calls.end();
    endObserved?.();
  };
  calls.start();
  result.then(end, end);
  return result;
}
