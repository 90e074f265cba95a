import { checkFunction } from "../_core/check.ts";
import { linkedSink } from "../_core/collector_watch.ts";
import { type Group, withGroup } from "../_core/group.ts";
import { after, attempt, noop, type Sink } from "../_core/step.ts";
import { Task } from "../_core/task.ts";
import type { Awaitable, Context } from "../_core/types.ts";
import { type Flow, run } from "../flow/_flow.ts";
import { operator } from "../flow/_operator.ts";
import {
  type CloseTimeout,
  closeTimeoutOf,
  waitForClose,
} from "../flow/bridges/_close_timer.ts";
import {
  isClosedError,
  type NodeDuplexLike,
  type Sides,
  sidesOf,
  type WebPairLike,
} from "../flow/bridges/_transform.ts";
import type { CloseOptions } from "../flow/bridges/types.ts";
import type { Operator } from "../flow/types.ts";

/**
 * Passes values through a web `{ readable, writable }` pair or a Node duplex,
 * such as gzip, a CSV parser or a socket. `create` makes a new one for each
 * collection, and both of its sides are closed before the collection settles.
 * `closeTimeout` limits the wait for each close, as it does for `from`.
 *
 * The source runs as fast as the stream takes values, and stops if the output
 * ends first. If the source fails, the collector gets the output that is ready,
 * and then the error.
 *
 * A Node duplex declares no types, so name them: `through<Buffer, string[]>`.
 *
 * @example Compress and decompress
 * ```ts
 * import { flowOf, lines, through, toArray } from "@coldflow/flow";
 * import { assertEquals } from "@std/assert";
 *
 * const values = await flowOf("one\n", "two\n").pipe(
 *   through(() => new TextEncoderStream()),
 *   through(() => new CompressionStream("gzip")),
 *   through(() => new DecompressionStream("gzip")),
 *   lines(),
 *   toArray(),
 * );
 *
 * assertEquals(values, ["one", "two"]);
 * ```
 *
 * @category Bridges
 */
export function through<T, R>(
  create: (
    context: Context,
  ) => Awaitable<WebPairLike<T, R> | NodeDuplexLike<R>>,
  options?: CloseOptions,
): Operator<T, R> {
  checkFunction("through", "create", create);
  const closeTimeout = closeTimeoutOf("through", options);
  return operator(
    ["through", create],
    (source, downstream, task) =>
      withGroup(task, (group) =>
        after(
          create(group.context),
          (transform) => {
            const sides = sidesOf(transform, closeTimeout);
            return runThrough(source, sides, downstream, group, closeTimeout);
          },
        )),
  );
}

/** Writes the source to one side while it reads the other, and then closes both. */
async function runThrough<T, R>(
  source: Flow<T>,
  sides: Sides<T, R>,
  downstream: Sink<R>,
  group: Group,
  closeTimeout: CloseTimeout,
): Promise<void> {
  // The source can stop alone, while the output is still being read.
  const input = new Task(group);
  const stop = (): void => input.cancel();
  const recordFailure = (error: unknown): void =>
    void group.recordFailure(error, input);
  const onWriteError = (error: unknown): void => {
    // Once its output is cancelled, a transform fails when it produces more.
    if (!group.cancelled && !isClosedError(error)) recordFailure(error);
    stop();
  };
  const { write, flush, close, abort, release } = sides.open(
    input,
    onWriteError,
  );
  const reading = sides.read(linkedSink(downstream, group), group)
    .then(stop, (error) => group.fail(error));
  let isClosing = false;
  try {
    await run(source, write, input);
    input.throwIfCancelled();
    isClosing = true;
    await close();
  } catch (error) {
    recordFailure(error);
    await attempt(flush, noop, noop);
  }
  if (group.failed && !group.cancelled) await sides.endReading(group);
  await reading;
  try {
    const aborting = abort(group.failed ? group.error : input.reason);
    // Only a web stream returns a promise. It waits for a write in progress.
    if (aborting) {
      const aborted = Promise.resolve(aborting).catch((error) => {
        if (!isClosing && !isClosedError(error)) throw error;
      });
      await waitForClose("a WritableStream", aborted, closeTimeout, input);
    }
  } catch (error) {
    recordFailure(error);
  }
  await release();
}
