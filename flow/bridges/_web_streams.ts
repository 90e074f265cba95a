import {
  loop,
  markHandled,
  RESOLVED,
  type Sink,
  type Step,
} from "../../_core/step.ts";
import { rethrowAfter } from "../../_core/task.ts";
import type { Token } from "../../_core/token.ts";
import { waitFor } from "../../_core/waiter.ts";
import { type CloseTimeout, waitForClose } from "./_close_timer.ts";
import { closedEarly, type Opener } from "./_destination.ts";
import { markAsRead } from "./_iterators.ts";

/** Reads a web stream, cancels it on any early end, and always unlocks it. */
export async function runWebStream<T>(
  stream: ReadableStream<T>,
  sink: Sink<T>,
  token: Token,
  closeTimeout: CloseTimeout,
): Promise<void> {
  const what = "a ReadableStream";
  markAsRead(stream, stream.locked);
  const reader = stream.getReader();
  let isDone = false;
  let cancelling: Promise<void> | undefined;
  const cancel = (reason: unknown): Promise<void> =>
    cancelling ??= markHandled(reader.cancel(reason));
  // A variable of the outer function would keep the value alive as it waits.
  const deliver = (result: { done: boolean; value?: T }): Step => {
    token.throwIfCancelled();
    isDone = result.done;
    if (!isDone) return sink(result.value as T);
  };
  // Cancelling the stream is what ends a pending read.
  const link = token.addListener({ waitingFor: what, cancel });
  try {
    await loop(() => !isDone, () => {
      token.checkpoint();
      return reader.read().then(deliver);
    });
  } catch (error) {
    link.unlink();
    await rethrowAfter(
      token,
      error,
      () => waitForClose(what, cancel(error), closeTimeout, token),
    );
  } finally {
    link.unlink();
    reader.releaseLock();
  }
}

/** `closedError` gives the failure for a stream that closes before the flow ends. */
export function webOpenerOf<T>(
  stream: WritableStream<T>,
  closedError: () => unknown = closedEarly,
): Opener<T> {
  return (token, fail) => {
    const writer = stream.getWriter();
    let written = RESOLVED;
    let closing = false;
    let released = false;
    const onError = (error: unknown): void => {
      if (!released) fail(error);
    };
    const wait = (promise: Promise<void>): Promise<void> =>
      waitFor(
        token,
        "a WritableStream",
        (done) => void promise.then(done, onError),
      );
    writer.closed.then(() => closing || onError(closedError()), onError);
    return {
      write(value) {
        token.throwIfCancelled();
        written = writer.write(value).catch(onError);
        if ((writer.desiredSize ?? 0) <= 0) return wait(writer.ready);
      },
      flush: () => wait(written),
      close() {
        closing = true;
        return wait(writer.close());
      },
      abort: (reason) => writer.abort(reason),
      release() {
        released = true;
        writer.releaseLock();
      },
    };
  };
}
