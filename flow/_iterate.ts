import { List } from "../_core/list.ts";
import { DONE, noop, type Sink } from "../_core/step.ts";
import { perform, type Run } from "../_core/task.ts";
import { Token } from "../_core/token.ts";

/** Turns pushing into pulling: the producer runs only while `next` waits. */
export function iterate<T>(
  source: Run<T>,
): AsyncIterableIterator<T, undefined> {
  type Result = IteratorResult<T, undefined>;
  const requests = new List<(result: Result | Promise<Result>) => void>();
  const token = new Token();
  /** These end the producer's wait for the next request. */
  let release: () => void = noop;
  let interrupt: (reason: unknown) => void = noop;
  let collection: Promise<void> | undefined;
  let over = false;

  const hold = (resolve: () => void, reject: typeof interrupt): void => {
    release = resolve;
    interrupt = reject;
  };

  const sink: Sink<T> = (value) => {
    token.check();
    requests.shift()!({ done: false, value });
    if (requests.isEmpty) return new Promise(hold);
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
    collection = perform("for await", token, (task) => source(sink, task))
      .catch((error) => {
        if (!token.cancelled || error !== token.reason) throw error;
      });
    collection.then(flush, flush);
  };

  const request = (
    resolve: (result: Result | Promise<Result>) => void,
  ): void => {
    requests.add(resolve);
    release();
    if (!collection) start();
  };

  return {
    next: () => over ? end() : new Promise(request),
    return() {
      token.cancel();
      interrupt(token.reason);
      return end();
    },
    [Symbol.asyncIterator]() {
      return this;
    },
  };
}
