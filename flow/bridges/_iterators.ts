import { reportUncaught } from "../../_core/failure.ts";
import {
  attempt,
  loop,
  markHandled,
  noop,
  type Sink,
  type Step,
} from "../../_core/step.ts";
import { rethrowAfter } from "../../_core/task.ts";
import type { Token } from "../../_core/token.ts";

const claimed = /* @__PURE__ */ new WeakSet<object>();

/** Marks a source that can be read only once, and refuses a second reading. */
export function claim(source: object, isUsed = false): void {
  if (isUsed || claimed.has(source)) {
    throw new Error(
      "Cannot collect: the source can be read only once, and already was; pass from() a function that makes a new one",
    );
  }
  claimed.add(source);
}

export function runIterable<T>(
  iterable: Iterable<T>,
  sink: Sink<T>,
  token: Token,
): Step {
  const iterator = iterable[Symbol.iterator]();
  if (iterator as unknown === iterable) claim(iterator);
  let open = true;
  const turn = (): Step => {
    token.checkpoint();
    // An iterator that throws has ended, and is not told to return.
    open = false;
    const result = iterator.next();
    if (result.done) return;
    open = true;
    return sink(result.value);
  };
  return attempt(
    () => loop(() => open, turn),
    noop,
    (error) => rethrowAfter(token, error, () => open && iterator.return?.()),
  );
}

/**
 * An iterator cannot be interrupted while it is in `next()`. On cancellation it
 * is told to return, but is waited for only if it `usesSignal`. A
 * failure that comes after it was left behind is reported.
 */
export function runAsyncIterable<T>(
  iterable: AsyncIterable<T>,
  sink: Sink<T>,
  token: Token,
  usesSignal: () => boolean,
): Promise<void> {
  const iterator = iterable[Symbol.asyncIterator]();
  if (iterator as unknown === iterable) claim(iterator);
  let pulling = false;
  let isDone = false;
  let closing: Promise<unknown> | undefined;
  const close = (): Promise<unknown> =>
    closing ??= markHandled(
      new Promise((resolve) => resolve(iterator.return?.())),
    );

  // Apart from `pull`, whose variables would keep a value alive while it waits.
  function pass(result: IteratorResult<T>): Step {
    pulling = false;
    if (result.done) return void (isDone = true);
    token.throwIfCancelled();
    return sink(result.value);
  }

  async function pull(): Promise<void> {
    try {
      while (!isDone) {
        token.checkpoint();
        pulling = true;
        const step = pass(await iterator.next());
        if (step) await step;
      }
    } catch (error) {
      if (pulling && !closing) throw error;
      return rethrowAfter(token, error, close);
    }
    await closing;
  }

  return new Promise((resolve, reject) => {
    let onError = reject;
    const link = token.addListener({
      waitingFor: "an async iterator",
      cancel(reason) {
        if (!pulling) return;
        close();
        if (usesSignal()) return;
        reject(reason);
        onError = (error) =>
          token.isCancellation(error) || reportUncaught(error);
      },
    });
    pull().finally(() => link.unlink()).then(
      resolve,
      (error) => onError(error),
    );
  });
}
