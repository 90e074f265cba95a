import { badArgument } from "../../_core/check.ts";
import { EarlyStop } from "../../_core/failure.ts";
import { noop, type Sink, type Step } from "../../_core/step.ts";
import type { Task } from "../../_core/task.ts";
import { closedEarly, type Opener } from "./_destination.ts";
import {
  isNodeReadable,
  type NodeReadable,
  NodeSource,
} from "./_node_readable.ts";
import { PREMATURE_CLOSE } from "./_node_stream.ts";
import {
  isNodeWritable,
  nodeOpenerOf,
  type NodeWritable,
} from "./_node_writable.ts";
import { has } from "./_shapes.ts";
import { runWebStream, webOpenerOf } from "./_web_streams.ts";

/** @internal */
export interface WebPairLike<T, R> {
  readonly writable: WritableStream<T>;
  readonly readable: ReadableStream<R>;
}

/** @internal */
export interface NodeDuplexLike<R> extends AsyncIterable<R> {
  write(chunk: never): boolean;
  end(): unknown;
}

/** The two sides of a web pair or a Node duplex. */
export interface Sides<T, R> {
  readonly open: Opener<T>;
  read(sink: Sink<R>, task: Task): Promise<void>;
  /** Ends the reading for the failure of `task`, after what is ready to be read. */
  cut(task: Task): Step;
}

const used = /* @__PURE__ */ new WeakSet<object>();

export function sidesOf<T, R>(
  transform: WebPairLike<T, R> | NodeDuplexLike<R>,
): Sides<T, R> {
  const refuse = (expected: string): never =>
    badArgument("through", "the function's result", expected, transform);
  const pair = transform as WebPairLike<T, R>;
  const sides = isNodeReadable<R>(transform) && isNodeWritable<T>(transform)
    ? nodeSides<T, R>(transform)
    : has(pair?.readable, "getReader") && has(pair.writable, "getWriter")
    ? webSides(pair)
    : refuse("a { readable, writable } pair or a Node duplex");
  if (used.has(transform)) refuse("a new stream for each collection");
  used.add(transform);
  return sides;
}

/**
 * Whether an error of the writing side says only that it takes no more. The
 * standard gives `controller.terminate()` no mark but a `TypeError`'s message.
 */
export function isClosedError(error: unknown): boolean {
  const { code, name, message } = Object(error);
  return code === PREMATURE_CLOSE ||
    (name === "TypeError" &&
      /stream.*terminat|terminat.*stream/i.test(message));
}

function nodeSides<T, R>(
  duplex: NodeReadable<R> & NodeWritable<T>,
): Sides<T, R> {
  return {
    open(token, fail) {
      // The reader hears every error of a duplex, and tells which are failures.
      const failAsClosed = (): void => fail(closedEarly());
      const destination = nodeOpenerOf<T>(duplex)(token, failAsClosed);
      const write: Sink<T> = (value) => {
        // The `end` event comes only once the collector has caught up.
        if (duplex._readableState?.ended) failAsClosed();
        return destination.write(value);
      };
      return { ...destination, write };
    },
    read: (sink, task) => new NodeSource(duplex, true).run(sink, task),
    cut: (task) => void duplex.destroy(task.error || new EarlyStop()),
  };
}

/** More microtasks than any runtime takes to answer a read from its queue. */
const PATIENCE = 16;

function webSides<T, R>(pair: WebPairLike<T, R>): Sides<T, R> {
  let delivered = 0;
  let delivering: Step;
  return {
    open: webOpenerOf(pair.writable),
    read: (sink, task) =>
      runWebStream(pair.readable, (value) => {
        delivered++;
        return delivering = sink(value);
      }, task),
    // A failure empties the stream's queue, whose length it does not tell.
    async cut(task) {
      let seen = -1;
      while (seen !== delivered && !task.cancelled) {
        seen = delivered;
        await Promise.resolve(delivering).catch(noop);
        for (let turn = 0; turn < PATIENCE; turn++) await undefined;
      }
      task.cancel(task.error);
    },
  };
}
