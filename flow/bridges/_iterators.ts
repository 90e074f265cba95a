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
import {
  type CloseTimeout,
  CloseTimer,
  reportLateFailure,
  waitForClose,
} from "./_close_timer.ts";

const sourcesRead = /* @__PURE__ */ new WeakSet<object>();

/** Marks a source that can be read only once, and refuses a second reading. */
export function markAsRead(source: object, wasRead = false): void {
  if (wasRead || sourcesRead.has(source)) {
    throw new Error(
      "Cannot collect: the source can be read only once, and already was; pass from() a function that makes a new one",
    );
  }
  sourcesRead.add(source);
}

export function runIterable<T>(
  iterable: Iterable<T>,
  sink: Sink<T>,
  token: Token,
): Step {
  const iterator = iterable[Symbol.iterator]();
  if (iterator as unknown === iterable) markAsRead(iterator);
  let open = true;
  const emitNext = (): Step => {
    token.checkpoint();
    // An iterator that throws has ended, and is not told to return.
    open = false;
    const result = iterator.next();
    if (result.done) return;
    open = true;
    return sink(result.value);
  };
  return attempt(
    () => loop(() => open, emitNext),
    noop,
    (error) => rethrowAfter(token, error, () => open && iterator.return?.()),
  );
}

/**
 * An iterator cannot be interrupted while it is in `next()`. If it is cancelled
 * there, its `return()` is called, but is waited for only if the iterator
 * `usesSignal`. A failure that comes when nobody waits is reported as uncaught.
 */
export function runAsyncIterable<T>(
  iterable: AsyncIterable<T>,
  sink: Sink<T>,
  token: Token,
  usesSignal: () => boolean,
  closeTimeout: CloseTimeout,
): Promise<void> {
  const what = "an async iterator";
  const iterator = iterable[Symbol.asyncIterator]();
  if (iterator as unknown === iterable) markAsRead(iterator);
  let pulling = false;
  let isDone = false;
  let closing: Promise<unknown> | undefined;
  const close = (): Promise<unknown> =>
    closing ??= markHandled(
      new Promise((resolve) => resolve(iterator.return?.())),
    );

  // This is not inside `pull`, whose variables would keep a value alive as it waits.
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
      // If it is closing already, the listener below has limited the wait.
      return rethrowAfter(
        token,
        error,
        () => closing ?? waitForClose(what, close(), closeTimeout, token),
      );
    }
    await closing;
  }

  return new Promise((resolve, reject) => {
    let onError = reject;
    let timer: CloseTimer | undefined;
    const stopWaiting = (): void => {
      reject(token.reason);
      onError = (error) => reportLateFailure(error, token);
    };
    const link = token.addListener({
      waitingFor: what,
      cancel() {
        if (!pulling) return;
        close();
        if (!usesSignal()) return stopWaiting();
        timer = new CloseTimer(what, closeTimeout, token, stopWaiting);
      },
    });
    pull().finally(() => {
      link.unlink();
      timer?.clear();
    }).then(
      resolve,
      (error) => onError(error),
    );
  });
}
