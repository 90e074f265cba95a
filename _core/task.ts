import { TokenContext } from "./context.ts";
import { attachSuppressed, Cancellation, isEarlyStop } from "./failure.ts";
import { pauseIfRefusedOften } from "./refusal.ts";
import { addCallerStack } from "./stack.ts";
import type { CountedTask, StageName } from "./stage.ts";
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

let tasksCreated = 0;

/**
 * A token that also records how its work failed. The first failure is the one
 * that is thrown, and later ones are attached to it. An early stop is thrown
 * too, but any real failure replaces it.
 */
export class Task extends Token {
  /** Tells which of two tasks was made first. */
  readonly serial: number = ++tasksCreated;
  /** What `dumpJobs` calls it: the name of a job, or of a collection's terminal. */
  name: string | undefined;
  failed = false;
  error: unknown;
  /** Whether `error` only ends work that is no longer wanted. */
  #isErrorAStop = false;
  /** Whether a user's block has run below it, and so may have set an async context. */
  hasBlockBelow = false;
  /** How many calls of each callback are pending under it, for `dumpJobs`. */
  runningCalls: CountedTask["runningCalls"];
  /** Is set if users' blocks run under it. It names the stage while one is at work. */
  blockRunner: { readonly runningStage: StageName | undefined } | undefined;
  #context: TokenContext | undefined;

  /** One context, shared by every callback that runs under this task. */
  get context(): TokenContext {
    return this.#context ??= new TokenContext(this);
  }

  /**
   * Records `error` and returns true, unless it only reports the cancellation of
   * `thrownUnder`, the token of the code that threw it.
   */
  recordFailure(
    error: unknown,
    thrownUnder: Token = this,
    isStop: boolean = isEarlyStop(error),
  ): boolean {
    if (thrownUnder.isCancellation(error)) return false;
    // Whoever threw a stop catches it and ends quietly. A failure that was only
    // attached to the stop would be lost.
    if (!this.failed || (this.#isErrorAStop && error !== this.error)) {
      this.error = error;
      this.#isErrorAStop = isStop;
    } else if (!isStop) attachSuppressed(this.error, error);
    this.failed = true;
    return true;
  }

  /** Records a failure, and cancels the rest of the work. */
  fail(error: unknown, thrownUnder?: Token): void {
    if (this.recordFailure(error, thrownUnder)) {
      this.cancel(this.reasonFor(error));
    }
  }

  /**
   * Like `fail`, for what the collector threw. The collector runs under the
   * parent, so the cancellation of this task alone does not excuse its errors.
   */
  failFromCollector(error: unknown): void {
    const isStop = isStopFromCollector(error);
    if (!this.recordFailure(error, this.parent, isStop)) return;
    this.cancel(this.reasonFor(error));
  }

  /** The reason with which a failure cancels the rest of the work. */
  protected reasonFor(error: unknown): unknown {
    return error instanceof Cancellation
      ? error
      : new Cancellation("Other work failed", error);
  }

  /** Throws the recorded failure, or else the reason of a cancelled parent. */
  throwIfFailed(): void {
    if (this.failed) throw this.error;
    this.parent?.throwIfCancelled();
  }

  /** Ends the task: detaches it, and throws if it failed. */
  finish(): void {
    this.detach();
    this.throwIfFailed();
  }
}

/** One collection of a flow. It passes values to `sink`, and stops if `task` is cancelled. */
export type Run<T> = (sink: Sink<T>, task: Task) => Step;

/**
 * Runs `work` in a new task, and returns the promise that the user awaits.
 * `work` is called even if `parent` is already cancelled, so that `run` can
 * close a stream that the flow holds.
 */
export async function runTerminal<R>(
  name: string,
  parent: Token | undefined,
  work: (task: Task) => Awaitable<R>,
): Promise<R> {
  const task = new Task(parent);
  task.name = name;
  const pause = pauseIfRefusedOften(task);
  let result: Awaitable<R> | undefined;
  try {
    result = work(task);
    if (isThenable(result)) result = await result;
  } catch (error) {
    task.fail(error);
  }
  task.detach();
  if (pause) await pause;
  throwToCaller(task);
  return result as R;
}

/**
 * Throws if a collection failed or was cancelled. Call it from the `async`
 * function that the user awaits, so that the stack trace shows the user's code.
 */
export function throwToCaller(task: Task): void {
  if (task.failed) addCallerStack(task.error, task.serial);
  task.throwIfFailed();
  task.throwIfCancelled();
}

/**
 * A collector may pass on another collection's cancellation, as `emit` does in
 * `source.collect(emit)`. That is a stop here too. From a source or a callback,
 * the same error is a failure: it may come from a promise that others share.
 */
function isStopFromCollector(error: unknown): boolean {
  return error instanceof Cancellation;
}

/** Whether `error` is an early stop or a cancellation, and so not a failure. */
export function isStopOrCancellation(error: unknown, token: Token): boolean {
  return isEarlyStop(error) || token.isCancellation(error);
}

/**
 * Runs `cleanup`, and then rethrows `error`. If the cleanup fails too, the two
 * errors are combined as in a task.
 */
export function rethrowAfter(
  token: Token,
  error: unknown,
  cleanup: () => unknown,
  isFromCollector = true,
): Step {
  const task = new Task(token);
  const isStop = isFromCollector
    ? isStopFromCollector(error)
    : isEarlyStop(error);
  task.recordFailure(error, task, isStop);
  const cleaning = attempt(
    () => toStep(cleanup()),
    noop,
    (later) => void task.recordFailure(later),
  );
  return after(cleaning, () => task.finish());
}
