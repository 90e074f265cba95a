import { TokenContext } from "./context.ts";
import { Cancellation, isEarlyStop, suppress, trace } from "./failure.ts";
import {
  after,
  attempt,
  isThenable,
  noop,
  type Sink,
  type Step,
  toStep,
} from "./step.ts";
import { Token } from "./token.ts";
import type { Awaitable } from "./types.ts";

let tasks = 0;

/**
 * A token that also keeps how its work ended. The first failure wins and later
 * ones are filed under it. An early stop is thrown too, but yields to any failure.
 */
export class Task extends Token {
  /** Tells which of two tasks was made first. */
  readonly serial: number = ++tasks;
  /** For a collection, the name of its terminal. */
  what: string | undefined;
  failed = false;
  error: unknown;
  #context: TokenContext | undefined;

  /** One context, shared by every callback that runs under this task. */
  get context(): TokenContext {
    return this.#context ??= new TokenContext(this);
  }

  /**
   * Takes an error, and tells whether it counts: the cancellation of the token
   * that it was thrown `under` does not. For a collector, that is the parent.
   */
  keep(error: unknown, under: Token = this): boolean {
    if (under.explains(error)) return false;
    // Whoever started an early stop drops it, so it gives way to a failure.
    if (!this.failed || isEarlyStop(this.error)) this.error = error;
    else if (!isEarlyStop(error)) suppress(this.error, error);
    return this.failed = true;
  }

  /** Like `keep`, but also cancels the work. */
  fail(error: unknown, under?: Token): void {
    if (!this.keep(error, under)) return;
    this.cancel(
      isEarlyStop(error) ? error : new Cancellation("Other work failed", error),
    );
  }

  /** Throws what was taken, or else the reason of a cancelled parent. */
  rethrow(): void {
    if (this.failed) throw this.error;
    this.parent?.check();
  }

  finish(): void {
    this.detach();
    this.rethrow();
  }
}

/** One collection: pushes values into `sink` until done or `task` cancels. */
export type Run<T> = (sink: Sink<T>, task: Task) => Step;

/**
 * Runs `work` in a task of its own, as the promise that a user awaits. The task
 * may be cancelled from the start, which `run` sees to.
 */
export async function perform<R>(
  what: string,
  parent: Token | undefined,
  work: (task: Task) => Awaitable<R>,
): Promise<R> {
  const task = new Task(parent);
  task.what = what;
  let result: Awaitable<R> | undefined;
  try {
    result = work(task);
    if (isThenable(result)) result = await result;
  } catch (error) {
    task.fail(error);
  }
  task.detach();
  conclude(task);
  return result as R;
}

/** Throws how a collection ended. Call it from the `async` function that a user awaits. */
export function conclude(task: Task): void {
  trace(task.error);
  task.rethrow();
  task.check();
}

/** Whether `error` is an early stop or a cancellation, and so no failure. */
export function isStop(error: unknown, token: Token): boolean {
  return isEarlyStop(error) || token.explains(error);
}

/** Runs `cleanup` while `error` unwinds, then throws the graver of the two. */
export function unwind(
  token: Token,
  error: unknown,
  cleanup: () => unknown,
): Step {
  const task = new Task(token);
  task.keep(error);
  const cleaning = attempt(
    () => toStep(cleanup()),
    noop,
    (later) => void task.keep(later),
  );
  return after(cleaning, () => task.finish());
}
