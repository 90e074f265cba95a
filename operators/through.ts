import { checkFunction } from "../_core/check.ts";
import { linkedSink } from "../_core/collector_watch.ts";
import { type Group, withGroup } from "../_core/group.ts";
import { after, attempt, noop, type Sink } from "../_core/step.ts";
import { Task } from "../_core/task.ts";
import type { Awaitable, Context } from "../_core/types.ts";
import { type Flow, run } from "../flow/_flow.ts";
import {
  isClosedError,
  type NodeDuplexLike,
  type Sides,
  sidesOf,
  type WebPairLike,
} from "../flow/bridges/_transform.ts";
import type { Operator } from "../flow/types.ts";
import { operator } from "./_operator.ts";

/**
 * Passes values through a web `{ readable, writable }` pair or a Node duplex,
 * such as gzip, a CSV parser or a socket. `create` makes a new one for each
 * collection, and both of its sides are closed before the collection settles.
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
 */
export function through<T, R>(
  create: (
    context: Context,
  ) => Awaitable<WebPairLike<T, R> | NodeDuplexLike<R>>,
): Operator<T, R> {
  checkFunction("through", "create", create);
  return operator(
    ["through", create],
    (source, downstream, task) =>
      withGroup(task, (group) =>
        after(
          create(group.context),
          (transform) => pump(source, sidesOf(transform), downstream, group),
        )),
  );
}

async function pump<T, R>(
  source: Flow<T>,
  sides: Sides<T, R>,
  downstream: Sink<R>,
  group: Group,
): Promise<void> {
  // The source can stop alone, while the output is still being read.
  const input = new Task(group);
  const stop = (): void => input.cancel();
  const keep = (error: unknown): void => void group.recordFailure(error, input);
  const onWriteError = (error: unknown): void => {
    // A transform whose output was cancelled fails for having nowhere to put it.
    if (!group.cancelled && !isClosedError(error)) keep(error);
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
    keep(error);
    await attempt(flush, noop, noop);
  }
  if (group.failed && !group.cancelled) await sides.cut(group);
  await reading;
  await attempt(
    () => abort(group.failed ? group.error : input.reason),
    noop,
    (error) => isClosing || isClosedError(error) ? undefined : keep(error),
  );
  await release();
}
