import { List } from "../scope/_list.ts";
import { DONE, noop, type Sink } from "../scope/_step.ts";
import { perform } from "../scope/_task.ts";
import { Token } from "../scope/_token.ts";
import type { Run } from "./_core.ts";

interface Deferred<T> {
  resolve(value: T | Promise<T>): void;
  reject(error: unknown): void;
}

/** Turns pushing into pulling: the producer runs only while `next` waits. */
export function iterate<T>(
  source: Run<T>,
): AsyncIterableIterator<T, undefined> {
  type Result = IteratorResult<T, undefined>;
  const requests = new List<(result: Result | Promise<Result>) => void>();
  const token = new Token();
  /** Set while the producer waits for the next request. */
  let held: Deferred<void> | undefined;
  let collection: Promise<void> | undefined;
  let over = false;

  const sink: Sink<T> = (value) => {
    token.check();
    requests.shift()!({ done: false, value });
    if (requests.isEmpty) {
      return new Promise((resolve, reject) => held = { resolve, reject });
    }
  };

  /** Waits for the cleanup. Only the first to ask is told of a failure. */
  const end = (): Promise<Result> => {
    const ending = collection ?? DONE;
    over = true;
    collection = ending.catch(noop);
    return ending.then(() => ({ done: true, value: undefined }));
  };

  const flush = (): void => {
    over = true;
    for (let next; (next = requests.shift());) next(end());
  };

  const start = (): void => {
    // Marks it as started before the producer can call back.
    collection = DONE;
    collection = perform(token, (task) => source(sink, task)).catch((error) => {
      if (!token.cancelled || error !== token.reason) throw error;
    });
    collection.then(flush, flush);
  };

  return {
    next: () =>
      over ? end() : new Promise((resolve) => {
        requests.add(resolve);
        held?.resolve();
        held = undefined;
        if (!collection) start();
      }),
    return() {
      token.cancel();
      held?.reject(token.reason);
      return end();
    },
    [Symbol.asyncIterator]() {
      return this;
    },
  };
}
