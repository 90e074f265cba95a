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
import { closedEarly, type Opener } from "./_destination.ts";
import { claim } from "./_iterators.ts";

/** Reads a web stream, cancels it on any early end, and always unlocks it. */
export async function runWebStream<T>(
  stream: ReadableStream<T>,
  sink: Sink<T>,
  token: Token,
): Promise<void> {
  claim(stream, stream.locked);
  const reader = stream.getReader();
  let isDone = false;
  let cancelling: Promise<void> | undefined;
  const cancel = (reason: unknown): Promise<void> =>
    cancelling ??= markHandled(reader.cancel(reason));
  // Apart, as a variable of this function would keep the value while it waits.
  const deliver = (result: { done: boolean; value?: T }): Step => {
    token.throwIfCancelled();
    isDone = result.done;
    if (!isDone) return sink(result.value as T);
  };
  // Cancelling the stream is what ends a pending read.
  const link = token.addListener({ waitingFor: "a ReadableStream", cancel });
  try {
    await loop(() => !isDone, () => {
      token.checkpoint();
      return reader.read().then(deliver);
    });
  } catch (error) {
    await rethrowAfter(token, error, () => cancel(error));
  } finally {
    link.unlink();
    reader.releaseLock();
  }
}

export function webOpenerOf<T>(stream: WritableStream<T>): Opener<T> {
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
    writer.closed.then(() => closing || onError(closedEarly()), onError);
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
