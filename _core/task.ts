import { TokenContext } from "./context.ts";
import { Cancellation, suppress, trace } from "./failure.ts";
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
 * ones are filed under it. A stop is thrown too, but yields to any failure.
 */
export class Task extends Token {
  /** Tells which of two tasks was made first. */
  readonly serial: number = ++tasks;
  /** For a collection, the name of its terminal. */
  what: string | undefined;
  failed = false;
  stopped = false;
  error: unknown;
  #context: TokenContext | undefined;

  /** One context, shared by every callback that runs under this task. */
  get context(): TokenContext {
    return this.#context ??= new TokenContext(this);
  }

  /** Cancels the work, and has it end by throwing `reason`. */
  stop(reason: unknown): void {
    if (!this.failed && !this.stopped) {
      this.stopped = true;
      this.error = reason;
    }
    this.cancel(reason);
  }

  /** Whether `error` is an early stop or a cancellation, and so no failure. */
  isStop(error: unknown): boolean {
    return error instanceof Cancellation || this.explains(error);
  }

  /**
   * Takes an error, and tells whether it counts: the cancellation of the token
   * that it was thrown `under` does not. For a collector, that is the parent.
   */
  keep(error: unknown, under: Token = this): boolean {
    if (under.explains(error)) return false;
    // Whoever started an early stop drops it, and all that is filed under it.
    if (error instanceof Cancellation) {
      if (this.failed) return true;
    } else if (this.failed && !(this.error instanceof Cancellation)) {
      suppress(this.error, error);
      return true;
    }
    this.error = error;
    return this.failed = true;
  }

  /** Like `keep`, but also cancels the work. */
  fail(error: unknown, under?: Token): void {
    if (this.keep(error, under)) this.onFailure(error);
  }

  protected onFailure(error: unknown): void {
    this.cancel(
      error instanceof Cancellation
        ? error
        : new Cancellation("Other work failed", error),
    );
  }

  /** Throws what was taken, or else the reason of a cancelled parent. */
  rethrow(): void {
    if (this.failed || this.stopped) throw this.error;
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
  trace(task.error);
  task.finish();
  return result as R;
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
