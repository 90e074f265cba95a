import { tokenOf } from "../_core/context.ts";
import { trampoline } from "../_core/depth.ts";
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
  type Request = (result: Result | Promise<Result>) => void;
  /** The calls of `next`. The oldest is apart, as refilling an array is slow. */
  let oldest: Request | undefined;
  const others: Request[] = [];
  let task: Task | undefined;
  /** Resolves after the producer's cleanup, however it ended. */
  let collection: Promise<void> | undefined;
  /** The last call since the end. Each waits for the one before. */
  let latest: Promise<unknown> = DONE;
  let isOver = false;
  let answers = 0;
  /** The producer's wait for the next request. */
  const pause = new Pause();

  const sink: Sink<T> = (value) => {
    task!.check();
    // In this order V8 knows the shape, and skips its search for a `then`.
    oldest!({ value, done: false });
    oldest = others.shift();
    if (!oldest) return pause;
  };

  const flush = (): void => {
    isOver = true;
    for (; oldest; oldest = others.shift()) oldest(end());
  };

  /**
   * Answers a call once the producer has ended. Only the first is told how that
   * was, and one that is `leaving` anyway is not told of an abort.
   */
  const answer = async (
    leaving?: () => Awaitable<undefined>,
  ): Promise<Result> => {
    const isFirst = answers++ === 0;
    if (leaving) flush();
    await latest.catch(noop);
    await collection;
    if (isFirst && (!leaving || task?.failed)) conclude(task!);
    return { value: await leaving?.(), done: true };
  };

  const end: typeof answer = (leaving) => latest = answer(leaving);

  const start = async (task: Task): Promise<void> => {
    task.what = "for await";
    task.listen({ cancel: pause.fail });
    try {
      await source(sink, task);
    } catch (error) {
      task.fail(error);
    }
    task.detach();
    flush();
  };

  const request = (resolve: Request): void => {
    if (oldest) others.push(resolve);
    else {
      oldest = resolve;
      if (task) trampoline(() => pause.end());
      else collection = start(task = new Task(tokenOf("values", options)));
    }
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
