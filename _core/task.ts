import { TokenContext } from "./context.ts";
import { Cancellation, suppress } from "./failure.ts";
import {
  after,
  attempt,
  isThenable,
  noop,
  type Sink,
  type Step,
  toStep,
  watchErrors,
} from "./step.ts";
import { Token } from "./token.ts";
import type { Awaitable } from "./types.ts";

/**
 * A token that also keeps how its work ended. The first failure wins and later
 * ones are filed under it. A stop is thrown too, but yields to any failure.
 */
export class Task extends Token {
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

  /** Takes what the work threw, unless that is just its own cancellation. */
  fail(error: unknown): void {
    if (!this.explains(error)) this.failWith(error);
  }

  /** Takes what a collector threw, which must come out again whatever it is. */
  record(error: unknown): void {
    if (error instanceof Cancellation || this.explains(error)) this.stop(error);
    else this.failWith(error);
  }

  /** Takes a failure, but lets the work go on. */
  keep(error: unknown): void {
    // Whoever started an early stop drops it, and all that is filed under it.
    if (this.failed && !(this.error instanceof Cancellation)) {
      return suppress(this.error, error);
    }
    this.failed = true;
    this.error = error;
  }

  protected failWith(error: unknown): void {
    this.keep(error);
    this.cancel(new Cancellation("Other work failed", error));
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

/** Runs `work` in a task of its own, as the promise that a user awaits. */
export async function perform<R>(
  parent: Token | undefined,
  work: (task: Task) => Awaitable<R>,
): Promise<R> {
  const task = new Task(parent);
  let result: Awaitable<R> | undefined;
  try {
    task.check();
    result = work(task);
    if (isThenable(result)) result = await result;
  } catch (error) {
    task.fail(error);
  }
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
  task.record(error);
  // Only an abort excuses the cleanup: a stop or a failure left its signal alone.
  const cleaning = attempt(() => toStep(cleanup()), noop, (later) => {
    if (!token.explains(later)) task.keep(later);
  });
  return after(cleaning, () => task.finish());
}

/** Wraps a collector that is called from under `task`, to record its errors. */
export function guard<T>(task: Task, sink: Sink<T>): Sink<T> {
  const watched = watchErrors(sink, (error) => task.record(error));
  return (value) => {
    task.check();
    return watched(value);
  };
}
