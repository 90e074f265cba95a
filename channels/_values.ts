import { ASYNC_DISPOSE } from "../_core/dispose.ts";
import { NONE } from "../_core/none.ts";
import { noop } from "../_core/step.ts";
import { Token } from "../_core/token.ts";
import type { Awaitable } from "../_core/types.ts";
import type { ValueIterator } from "../_core/value_iterator.ts";
import type { Queue } from "./_queue.ts";
import { receive } from "./_receive.ts";

/**
 * Iterates over a queue until it ends. `return` cancels a pending `next`, and
 * leaves the queue open.
 */
export function valuesOf<T>(
  queue: Queue<T>,
  parent: Token | undefined,
): ValueIterator<T> {
  type Result = IteratorResult<T, undefined>;
  /**
   * Each wait has its own token, so the signal has a listener only during a
   * wait.
   */
  const waits = new Set<Token>();
  let isOver = false;

  const wait = async (): Promise<Result> => {
    const token = new Token(parent);
    waits.add(token);
    try {
      const result = await receive(queue, token);
      if (result.state === "ok") return { done: false, value: result.value };
    } catch (reason) {
      if (isOver) return { done: true, value: undefined };
      isOver = true;
      throw reason;
    } finally {
      waits.delete(token);
      token.detach();
    }
    if (queue.end!.failed) throw queue.end!.cause;
    return { done: true, value: undefined };
  };

  const leave = async (value?: Awaitable<undefined>): Promise<Result> => {
    isOver = true;
    for (const token of waits) token.cancel();
    return { done: true, value: await value };
  };

  return {
    next(): Promise<Result> {
      if (isOver) return leave();
      parent?.pollSignal();
      parent?.deadline?.tick();
      const value = parent?.cancelled ? NONE : queue.poll();
      return value === NONE ? wait() : Promise.resolve({ done: false, value });
    },
    return: leave,
    throw: (error) => leave(Promise.reject(error)),
    [ASYNC_DISPOSE]: () => leave().then(noop),
    [Symbol.asyncIterator]() {
      return this;
    },
  };
}
