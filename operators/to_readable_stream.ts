import { reasonOrDefault } from "../_core/failure.ts";
import { noop } from "../_core/step.ts";
import { Task } from "../_core/task.ts";
import { type Flow, run } from "../flow/_flow.ts";
import { iterate } from "../flow/_iterate.ts";

/**
 * Makes a web stream of one collection, which starts at the first read and
 * computes a value only when one is asked for. A failure errors the stream.
 *
 * Cancelling the stream aborts the flow with that reason. `cancel` waits for the
 * flow's cleanup, and rejects if the flow has failed. Before the first read, it
 * closes an open stream that the flow was made from.
 *
 * Encode strings before you give the stream to a `Response`, as below. A body
 * must be bytes, and only some runtimes accept strings.
 *
 * @example The body of a response
 * ```ts
 * import { flowOf, map, toReadableStream } from "@coldflow/flow";
 * import { assertEquals } from "@std/assert";
 *
 * const body = flowOf("a", "b").pipe(
 *   map((line) => new TextEncoder().encode(`${line}\n`)),
 *   toReadableStream(),
 * );
 *
 * assertEquals(await new Response(body).text(), "a\nb\n");
 * ```
 *
 * @category Bridges
 */
export function toReadableStream<T>(): (source: Flow<T>) => ReadableStream<T> {
  return (source) => {
    let collection: Task | undefined;
    let cancelled = false;
    const values = iterate<T>((sink, task) =>
      // A promise keeps the collection out of the async context of a later read.
      run(source, (value) => sink(value)?.then(), collection = task)
    );
    return new ReadableStream<T>({
      async pull(controller) {
        const result = await values.next();
        if (cancelled) return;
        if (result.done) controller.close();
        else controller.enqueue(result.value);
      },
      async cancel(reason) {
        cancelled = true;
        if (!collection) return closeUnread(source, reasonOrDefault(reason));
        collection.cancel(reasonOrDefault(reason));
        await values.return!();
        // The failure may have gone to a `pull`, which a cancelled stream ignores.
        if (collection.failed) throw collection.error;
      },
      // An error empties a stream's queue, so no value may wait there.
    }, { highWaterMark: 0 });
  };
}

/** Under a cancelled task, `run` only closes what is already open. */
async function closeUnread<T>(source: Flow<T>, reason: unknown): Promise<void> {
  const task = new Task();
  task.cancel(reason);
  try {
    await run(source, noop, task);
  } catch (error) {
    if (!task.isCancellation(error)) throw error;
  }
}
