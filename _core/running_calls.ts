import {
  type CallCount,
  type CountedTask,
  formatStageName,
  type StageName,
  type StageObserver,
} from "./stage.ts";
import type { Task } from "./task.ts";

/** A task's list is not swept while it is shorter than this. */
const MIN_SWEEP = 64;

/** Counts the pending calls of a user's callback, for `dumpJobs`. */
export class RunningCalls implements CallCount {
  readonly name: string;
  count = 0;
  isListed = false;
  readonly #task: CountedTask;

  constructor(name: StageName, task: CountedTask) {
    this.name = formatStageName(name);
    this.#task = task;
  }

  start(): void {
    this.count++;
    if (!this.isListed) this.#addToTask();
  }

  /** It stays on the task's list, or each value would pay (benchmark `asyncMap`). */
  end(): void {
    this.count--;
  }

  #addToTask(): void {
    const list = this.#task.runningCalls ??= {
      entries: [],
      sweepAt: MIN_SWEEP,
    };
    // Drop the idle ones now and then, or those of ended inner flows would pile up.
    if (list.entries.length >= list.sweepAt) {
      for (const entry of list.entries) entry.isListed = entry.count > 0;
      list.entries = list.entries.filter(({ isListed }) => isListed);
      list.sweepAt = MIN_SWEEP + 2 * list.entries.length;
    }
    list.entries.push(this);
    this.isListed = true;
  }
}

/** One call as a monitor sees it, or `undefined` if no monitor watches. */
export type ObservedCall = (() => void) | undefined;

/**
 * Also reports each call to a monitor. It is for a stage that takes more values
 * while a call runs. A monitor sees the other calls by the source that they block.
 */
export class ObservedCalls extends RunningCalls {
  readonly #stage: StageObserver | undefined;

  constructor(name: StageName, task: Task) {
    super(name, task);
    this.#stage = task.stage;
  }

  /** Give the result to `end`. */
  override start(): ObservedCall {
    super.start();
    return this.#stage?.startCall();
  }

  override end(call?: ObservedCall): void {
    super.end();
    call?.();
  }
}

/** Returns `result`. If that is a promise, it counts as a call until it settles. */
export function trackCall<R>(name: StageName, task: Task, result: R): R {
  return observeCall(task, countCall(name, task, result));
}

/** Like `trackCall`, for a call that a monitor learns of in another way. */
export function countCall<R>(name: StageName, task: Task, result: R): R {
  if (!task.CallCounter || !(result instanceof Promise)) return result;
  const calls = new RunningCalls(name, task);
  const end = (): void => calls.end();
  calls.start();
  result.then(end, end);
  return result;
}

/** Like `trackCall`, for a call that is already counted for `dumpJobs`. */
export function observeCall<R>({ stage }: Task, result: R): R {
  if (!stage || !(result instanceof Promise)) return result;
  const end = stage.startCall();
  result.then(end, end);
  return result;
}
