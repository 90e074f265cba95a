import { badArgument } from "../../_core/check.ts";
import { yieldToEventLoop } from "../../_core/event_loop.ts";
import { EarlyStop } from "../../_core/failure.ts";
import { noop, type Sink, type Step } from "../../_core/step.ts";
import type { Task } from "../../_core/task.ts";
import type { CloseTimeout } from "./_close_timer.ts";
import type { Opener } from "./_destination.ts";
import {
  isNodeReadable,
  type NodeReadable,
  NodeSource,
} from "./_node_readable.ts";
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
  /** `sink` must return real promises, as a `linkedSink` does. */
  read(sink: Sink<R>, task: Task): Promise<void>;
  /** Call it when `task` has failed. The reading ends after the output that is ready. */
  endReading(task: Task): Step;
}

const used = /* @__PURE__ */ new WeakSet<object>();

export function sidesOf<T, R>(
  transform: WebPairLike<T, R> | NodeDuplexLike<R>,
  closeTimeout: CloseTimeout,
): Sides<T, R> {
  const refuse = (expected: string): never =>
    badArgument("through", "the function's result", expected, transform);
  const pair = transform as WebPairLike<T, R>;
  const sides = isNodeReadable<R>(transform) && isNodeWritable<T>(transform)
    ? nodeSides<T, R>(transform, closeTimeout)
    : has(pair?.readable, "getReader") && has(pair.writable, "getWriter")
    ? webSides(pair, closeTimeout)
    : refuse("a { readable, writable } pair or a Node duplex");
  if (used.has(transform)) refuse("a new stream for each collection");
  used.add(transform);
  return sides;
}

/** What the writing side fails with when it has closed. No user ever sees it. */
const CLOSED = /* @__PURE__ */ Symbol("closed");

/** The words of each engine for a stream after `controller.terminate()`. */
const TERMINATED =
  /^(Invalid state: )?(the )?(transform ?)?stream (has been )?terminated\.?$|^Terminating the stream$/i;

/**
 * Whether an error of the writing side says only that it takes no more values.
 * After `controller.terminate()`, only the message of a `TypeError` shows that.
 * The whole message must match, so that any other error is thrown.
 */
export function isClosedError(error: unknown): boolean {
  const { name, message } = Object(error);
  return error === CLOSED || (name === "TypeError" && TERMINATED.test(message));
}

function nodeSides<T, R>(
  duplex: NodeReadable<R> & NodeWritable<T>,
  closeTimeout: CloseTimeout,
): Sides<T, R> {
  return {
    open(token, fail) {
      // The reading side gets every error of a duplex too, and throws the failures.
      const failAsClosed = (): void => fail(CLOSED);
      const destination = nodeOpenerOf<T>(duplex)(token, failAsClosed);
      const write: Sink<T> = (value) => {
        // The `end` event comes only once the collector has caught up.
        if (duplex._readableState?.ended) failAsClosed();
        return destination.write(value);
      };
      // The reading side has waited for the close already, or has given up on it.
      const release = (): void => void destination.release();
      return { ...destination, write, release };
    },
    read: (sink, task) =>
      new NodeSource(duplex, true).run(sink, task, closeTimeout),
    endReading: (task) => void duplex.destroy(task.error || new EarlyStop()),
  };
}

function webSides<T, R>(
  pair: WebPairLike<T, R>,
  closeTimeout: CloseTimeout,
): Sides<T, R> {
  /** Is set while the collector is busy with a value. It never rejects. */
  let delivery: Step;
  const endDelivery = (): void => delivery = undefined;
  return {
    open: webOpenerOf(pair.writable, () => CLOSED),
    read(sink, task) {
      const deliver: Sink<R> = (value) => {
        const step = sink(value);
        delivery = step?.then(endDelivery, endDelivery);
        return step;
      };
      return runWebStream(pair.readable, deliver, task, closeTimeout);
    },
    // Cancelling empties the stream's queue, and a stream does not say how long
    // that is. But it answers a read from its queue within one turn of the event
    // loop. So if the collector is idle after a turn, the queue is empty.
    async endReading(task) {
      do {
        await delivery;
        await yieldToEventLoop(task).catch(noop);
      } while (delivery && !task.cancelled);
      task.cancel(task.error);
    },
  };
}
