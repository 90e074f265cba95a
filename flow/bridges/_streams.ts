import { Cancellation } from "../../_core/failure.ts";
import { handled, type Sink } from "../../_core/step.ts";
import { Task, unwind } from "../../_core/task.ts";
import type { Token } from "../../_core/token.ts";
import { claim } from "./_iterators.ts";
import { type NodeStream, watchStream } from "./_node_stream.ts";

/** Reads a web stream, cancels it on any early end, and always unlocks it. */
export async function runWebStream<T>(
  stream: ReadableStream<T>,
  sink: Sink<T>,
  token: Token,
): Promise<void> {
  claim(stream, stream.locked);
  const reader = stream.getReader();
  let cancelling: Promise<void> | undefined;
  const cancel = (reason: unknown): Promise<void> =>
    cancelling ??= handled(reader.cancel(reason));
  // Cancelling the stream is what ends a pending read.
  const link = token.listen({ what: "a ReadableStream", cancel });
  try {
    while (true) {
      token.check();
      const result = await reader.read();
      token.check();
      if (result.done) return;
      const step = sink(result.value);
      if (step) await step;
    }
  } catch (error) {
    await unwind(token, error, () => cancel(error));
  } finally {
    token.forget(link);
    reader.releaseLock();
  }
}

export interface NodeReadable<T> extends NodeStream, AsyncIterable<T> {
  readonly readableEnded?: boolean;
}

/** Reads a Node stream, destroys it on any early end, and waits for its close. */
export async function runNodeStream<T>(
  stream: NodeReadable<T>,
  sink: Sink<T>,
  token: Token,
): Promise<void> {
  claim(stream, stream.readableEnded);
  const task = new Task(token);
  let leaving = false;
  let reading = true;
  const onError = (error: unknown): void => {
    // Node destroys a stream that is left early with an `AbortError`.
    if (leaving && (error as Error)?.name === "AbortError") return;
    task.keep(error);
  };
  const unwatch = watchStream(stream, onError);
  // The stream's iterator does the rest, as it spares the socket of a server's
  // request. But only destroying the stream ends a pending read.
  const interrupt = (reason: unknown): void => {
    if (!reading) return;
    leaving = true;
    stream.destroy(new Cancellation(undefined, reason));
  };
  if (task.cancelled) interrupt(task.reason);
  else task.listen({ what: "a Node stream", cancel: interrupt });
  try {
    for await (const value of stream) {
      reading = false;
      try {
        task.check();
        const step = sink(value);
        if (step) await step;
        task.check();
      } catch (error) {
        leaving = true;
        task.fail(error, token);
        break;
      }
      reading = true;
    }
  } catch (error) {
    onError(error);
  }
  reading = false;
  await unwatch();
  task.finish();
}
