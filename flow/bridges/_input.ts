import { badArgument } from "../../_core/check.ts";
import { TokenContext } from "../../_core/context.ts";
import type { Run } from "../../_core/task.ts";
import { queueOf } from "../../channels/_registry.ts";
import { Channel } from "../../channels/channel.ts";
import { runArray } from "../_array.ts";
import { Flow, run } from "../_flow.ts";
import { isForeignFlow, runForeignFlow } from "./_foreign_flow.ts";
import { runAsyncIterable, runIterable } from "./_iterators.ts";
import { isNodeReadable, nodeReaderOf } from "./_node_readable.ts";
import { isObservable, runObservable } from "./_observables.ts";
import { DEFAULT_BACKLOG } from "./_push.ts";
import { has } from "./_shapes.ts";
import { runWebStream } from "./_web_streams.ts";
import type { BacklogOptions, CloseOptions, FlowInput } from "./types.ts";

export function isStream(input: unknown): boolean {
  return has(input, "getReader") || isNodeReadable(input);
}

/**
 * Finds how to read `input`, or throws an error that names the function `name`.
 * `context` is the context of the callback that returned `input`, if one did.
 * An Observable is tried last, because it is the only kind with no backpressure.
 */
export function readerOf<T>(
  name: string,
  argument: string,
  input: FlowInput<T>,
  context?: TokenContext,
  options: BacklogOptions & CloseOptions = DEFAULT_BACKLOG,
): Run<T> {
  const { closeTimeout } = options;
  if (input instanceof Flow) return (sink, task) => run(input, sink, task);
  if (Array.isArray(input)) return (sink, task) => runArray(input, sink, task);
  if (isForeignFlow<T>(input)) {
    return observed((sink, task) => runForeignFlow(input, sink, task));
  }
  if (input instanceof Channel) {
    return observed((sink, task) => queueOf<T>(name, input).drain(sink, task));
  }
  if (has(input, "getReader")) {
    return observed((sink, task) =>
      runWebStream(input as ReadableStream<T>, sink, task, closeTimeout)
    );
  }
  if (isNodeReadable<T>(input)) {
    return observed(nodeReaderOf(input, closeTimeout));
  }
  if (has(input, Symbol.asyncIterator)) {
    const usesSignal = (): boolean =>
      context !== undefined && TokenContext.signalWasRead(context);
    return observed((sink, task) =>
      runAsyncIterable(
        input as AsyncIterable<T>,
        sink,
        task,
        usesSignal,
        closeTimeout,
      )
    );
  }
  if (has(input, Symbol.iterator)) {
    return (sink, task) => runIterable(input as Iterable<T>, sink, task);
  }
  if (isObservable(input)) {
    return observed((sink, task) => runObservable(input, options, sink, task));
  }
  badArgument(
    name,
    argument,
    "a flow, an iterable, a stream or an Observable",
    input,
  );
}

/** Tells a monitor for how long the stage reads an input that may keep it waiting. */
function observed<T>(read: Run<T>): Run<T> {
  return (sink, task) => {
    const step = read(sink, task);
    if (task.stage && step instanceof Promise) {
      const end = task.stage.startRead();
      step.then(end, end);
    }
    return step;
  };
}
