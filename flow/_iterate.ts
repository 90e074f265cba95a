import { tokenOf } from "../_core/context.ts";
import { trampoline } from "../_core/depth.ts";
import { ASYNC_DISPOSE } from "../_core/dispose.ts";
import { pauseIfRefusedOften } from "../_core/refusal.ts";
import { noop, Pause, RESOLVED, type Sink } from "../_core/step.ts";
import { type Run, Task, throwToCaller } from "../_core/task.ts";
import type { Awaitable, WaitOptions } from "../_core/types.ts";
import type { ValueIterator } from "../_core/value_iterator.ts";

type Result<T> = IteratorResult<T, undefined>;
/** Resolves the promise of one call of `next`. */
type Request<T> = (result: Result<T> | Promise<Result<T>>) => void;

/** Makes an async iterator of a collection. The source runs only while `next` waits. */
export function iterate<T>(
  source: Run<T>,
  options?: WaitOptions<null>,
): ValueIterator<T> {
  /**
   * The oldest `next` that waits for a value. There is rarely a second, so this
   * one is kept out of the array.
   */
  let oldest: Request<T> | undefined;
  const otherRequests: Request<T>[] = [];
  /** The source waits on this for the next request. */
  const pause = new Pause();
  let task: Task | undefined;
  /** Resolves after the source's cleanup, however it ended. */
  let collection: Promise<void> | undefined;
  let isOver = false;
  /** The latest answer after the end. Each waits for the one before it. */
  let lastAnswer: Promise<unknown> = RESOLVED;
  let hasAnsweredEnd = false;

  const sink: Sink<T> = (value) => {
    task!.throwIfCancelled();
    // With the keys in this order, V8 does not look for a `then` method.
    oldest!({ value, done: false });
    oldest = otherRequests.shift();
    if (!oldest) return pause.begin();
  };

  const collect = async (task: Task): Promise<void> => {
    task.name = "for await";
    const refusalPause = pauseIfRefusedOften(task);
    task.addListener({ cancel: pause.fail });
    try {
      await source(sink, task);
    } catch (error) {
      task.fail(error);
    }
    task.detach();
    if (refusalPause) await refusalPause;
    endRequests();
  };

  const request = (resolve: Request<T>): void => {
    if (oldest) return void otherRequests.push(resolve);
    oldest = resolve;
    if (task) return trampoline(() => pause.end());
    task = new Task(tokenOf("values", options));
    collection = collect(task);
  };

  const endRequests = (): void => {
    isOver = true;
    for (; oldest; oldest = otherRequests.shift()) oldest(answerEnd());
  };

  /**
   * Answers a call once the source has cleaned up. Only the first such answer
   * throws the source's failure. `return` and `throw` pass their own outcome as
   * `exit`. They do not throw an abort's reason, because their caller wanted to
   * stop anyway.
   */
  const answerEnd = (exit?: () => Awaitable<undefined>): Promise<Result<T>> => {
    const answer = async (): Promise<Result<T>> => {
      const isFirst = !hasAnsweredEnd;
      hasAnsweredEnd = true;
      if (exit) endRequests();
      await lastAnswer.catch(noop);
      await collection;
      if (isFirst && (!exit || task?.failed)) throwToCaller(task!);
      return { value: await exit?.(), done: true };
    };
    return lastAnswer = answer();
  };

  const leave = (value?: Awaitable<undefined>): Promise<Result<T>> => {
    task?.cancel();
    return answerEnd(() => value);
  };

  return {
    next: () => isOver ? answerEnd() : new Promise(request),
    return: leave,
    throw(error) {
      task?.cancel(error);
      return answerEnd(() => Promise.reject(error));
    },
    [ASYNC_DISPOSE]: () => leave().then(noop),
    [Symbol.asyncIterator]() {
      return this;
    },
  };
}
