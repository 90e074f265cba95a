import { tokenOf } from "../_core/context.ts";
import { ASYNC_DISPOSE } from "../_core/dispose.ts";
import { DONE, noop, Pause, type Sink } from "../_core/step.ts";
import { conclude, type Run, Task } from "../_core/task.ts";
import type { Awaitable, WaitOptions } from "../_core/types.ts";

/** Turns pushing into pulling: the producer runs only while `next` waits. */
export function iterate<T>(
  source: Run<T>,
  options?: WaitOptions,
): AsyncIterableIterator<T, undefined> & AsyncDisposable {
  type Result = IteratorResult<T, undefined>;
  const requests: ((result: Result | Promise<Result>) => void)[] = [];
  let task: Task | undefined;
  /** Resolves after the producer's cleanup, however it ended. */
  let collection: Promise<void> | undefined;
  /** The last call since the end. Each waits for the one before. */
  let latest: Promise<unknown> = DONE;
  let isOver = false;
  let isTold = false;
  /** The producer's wait for the next request. */
  const pause = new Pause();
  let isPaused = false;

  const sink: Sink<T> = (value) => {
    task!.check();
    requests.shift()!({ done: false, value });
    if ((isPaused = !requests.length)) return pause;
  };

  const flush = (): void => {
    isOver = true;
    for (let next; (next = requests.shift());) next(end());
  };

  /**
   * Answers a call once the producer has ended. Only the first is told how that
   * was, and one that is `leaving` anyway is not told of an abort.
   */
  const answer = async (
    leaving?: () => Awaitable<undefined>,
  ): Promise<Result> => {
    const isFirst = !isTold;
    isTold = true;
    if (leaving) flush();
    await latest.catch(noop);
    await collection;
    if (isFirst && (!leaving || task?.failed)) conclude(task!);
    return { done: true, value: await leaving?.() };
  };

  const end: typeof answer = (leaving) => latest = answer(leaving);

  const start = async (task: Task): Promise<void> => {
    task.what = "for await";
    task.listen({ cancel: (reason) => isPaused && pause.fail(reason) });
    try {
      await source(sink, task);
    } catch (error) {
      task.fail(error);
    }
    task.detach();
    flush();
  };

  const request = (
    resolve: (result: Result | Promise<Result>) => void,
  ): void => {
    requests.push(resolve);
    if (isPaused && !task!.cancelled) {
      isPaused = false;
      pause.resume();
    }
    if (!task) collection = start(task = new Task(tokenOf("values", options)));
  };

  const leave = (value?: Awaitable<undefined>): Promise<Result> => {
    task?.cancel();
    return end(() => value);
  };

  return {
    next: () => isOver ? end() : new Promise(request),
    return: leave,
    throw(error) {
      task?.cancel(error);
      return end(() => Promise.reject(error));
    },
    [ASYNC_DISPOSE]: () => leave().then(noop),
    [Symbol.asyncIterator]() {
      return this;
    },
  };
}
