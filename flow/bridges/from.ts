import { linkedSink } from "../../_core/collector_watch.ts";
import { TokenContext } from "../../_core/context.ts";
import { withGroup } from "../../_core/group.ts";
import { waitersOf } from "../../_core/promise.ts";
import {
  after,
  isThenable,
  noop,
  type Sink,
  type Step,
} from "../../_core/step.ts";
import type { Run, Task } from "../../_core/task.ts";
import type { Token } from "../../_core/token.ts";
import type { Context } from "../../_core/types.ts";
import { abortable } from "../../scope/abortable.ts";
import { runArray } from "../_array.ts";
import { createFlow, defineFlow, Flow } from "../_flow.ts";
import { closeTimeoutOf } from "./_close_timer.ts";
import { isStream, readerOf } from "./_input.ts";
import { backlogOf } from "./_push.ts";
import { tagOf } from "./_shapes.ts";
import type { BacklogOptions, CloseOptions, FlowInput } from "./types.ts";

/**
 * Makes a flow from an iterable, an async iterable, a web or Node stream, an
 * Observable, a Svelte store or a promise, which gives one value. When
 * collection stops early, the source is closed. A source that can be read only
 * once, such as a stream or a generator, fails a second collection.
 *
 * A collection waits until its source has closed, for at most `closeTimeout`
 * milliseconds. By default there is no limit, and a close that takes five seconds
 * prints a warning. A close that fails after the limit is reported as uncaught.
 *
 * A function is called again for each collection, like RxJS's `defer`, and may
 * return any of those. Use one to open a file: a stream that is never collected
 * stays open. An unread stream is closed only if you collect with a signal that
 * has already aborted, or cancel `toReadableStream()` before its first read. The
 * same holds for the channel of `consumeAsFlow`. Even then, it is not closed if
 * its flow is an input of `concat`, `zip`, `combine`, `race` or `share`, or an
 * operator's argument.
 *
 * Minipass streams, such as those of `tar` and `glob`, work as Node streams do.
 * While it reads a Node stream, `from` wraps its `destroy` method, because Node
 * has no event for the start of a close.
 *
 * An Observable cannot be slowed down, so its values wait for a busy collector
 * in a buffer. `capacity` and `overflow` set that buffer, as for `fromEvent`.
 * A flow cannot stop an RxJS source that emits forever inside `subscribe`, as
 * there is no subscription yet. Limit such a source with an RxJS operator.
 *
 * @example A cold flow from a generator
 * ```ts
 * import { delay, first, from, toArray } from "@coldflow/flow";
 * import { assertEquals } from "@std/assert";
 *
 * const letters = from(async function* ({ signal }) {
 *   yield "a";
 *   await delay(1, { signal });
 *   yield "b";
 * });
 *
 * assertEquals(await letters.pipe(toArray()), ["a", "b"]);
 * assertEquals(await letters.pipe(first()), "a");
 * ```
 *
 * @throws {TypeError} If `input` is none of these.
 * @category Bridges
 */
export function from<T>(
  input:
    | FlowInput<T>
    | PromiseLike<T>
    | ((context: Context) => FlowInput<T> | PromiseLike<T>),
  options?: BacklogOptions & CloseOptions,
): Flow<T> {
  // An array needs none of the checks below, and is the usual inner flow.
  if (options === undefined && Array.isArray(input) && !isThenable(input)) {
    return createFlow("from", (sink, task) => runArray(input, sink, task));
  }
  const checked = {
    ...backlogOf("create flow", options),
    closeTimeout: closeTimeoutOf("create flow", options),
  };
  if (input instanceof Flow) return input;
  if (typeof input === "function") return fromFunction(input, checked);
  if (!isThenable<unknown>(input)) {
    const read = readerOf("create flow", "input", input, undefined, checked);
    return isStream(input) ? fromOpenStream(read) : createFlow("from", read);
  }
  // Handle a rejection now, so that it is not reported before a collection starts.
  if (tagOf(input) === "Promise") waitersOf(Promise.resolve(input));
  const promise = input as PromiseLike<T>;
  return createFlow(
    "from",
    (sink, task) =>
      runPromise(abortable(Promise.resolve(promise), task.context), sink, task),
  );
}

/** A stream is open before any collection, so even a cancelled one must close it. */
function fromOpenStream<T>(read: Run<T>): Flow<T> {
  let isUnread = true;
  const readOnce: Run<T> = (sink, task) => {
    isUnread = false;
    return read(sink, task);
  };
  // Reading under a cancelled task only closes the stream.
  const closeUnread = (task: Task): Step =>
    after(
      isUnread ? readOnce(noop, task) : undefined,
      () => task.throwIfCancelled(),
    );
  return defineFlow({ name: "from", run: readOnce, closeUnread });
}

function fromFunction<T>(
  make: (context: Context) => FlowInput<T> | PromiseLike<T>,
  options: BacklogOptions & CloseOptions,
): Flow<T> {
  // The function gets its own group, so that an early stop aborts its signal.
  return createFlow(
    ["from", make],
    (downstream, parent) =>
      withGroup(parent, (group) => {
        const context = new TokenContext(group);
        const sink = linkedSink(downstream, group);
        const input = make(context);
        if (isThenable<unknown>(input)) {
          return runPromise(input as PromiseLike<T>, sink, group);
        }
        const argument = "the function's result";
        const read = readerOf("create flow", argument, input, context, options);
        return read(sink, group);
      }),
  );
}

function runPromise<T>(
  promise: PromiseLike<T>,
  sink: Sink<T>,
  token: Token,
): Step {
  return after(promise, (value) => runArray([value], sink, token));
}
