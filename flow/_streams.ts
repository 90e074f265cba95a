import { handled, type Sink } from "../scope/_step.ts";
import { unwind } from "../scope/_task.ts";
import type { Token } from "../scope/_token.ts";
import { claim } from "./_iterators.ts";

/** Reads a web stream, cancels it on any early end, and always unlocks it. */
export async function runWebStream<T>(
  stream: ReadableStream<T>,
  sink: Sink<T>,
  token: Token,
): Promise<void> {
  const reader = stream.getReader();
  let cancelling: Promise<void> | undefined;
  const cancel = (reason: unknown): Promise<void> =>
    cancelling ??= handled(reader.cancel(reason));
  // Cancelling the stream is what ends a pending read.
  const link = token.listen({ what: "a ReadableStream", cancel });
  try {
    claim(stream);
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
