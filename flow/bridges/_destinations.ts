import { badArgument } from "../../_core/check.ts";
import { Cancellation } from "../../_core/failure.ts";
import { DONE, handled, noop, type Sink, type Step } from "../../_core/step.ts";
import type { Token } from "../../_core/token.ts";
import { waitFor } from "../../_core/waiter.ts";
import type { Inlet } from "../../channels/_inlet.ts";
import { inlets } from "../../channels/_sending.ts";
import { isNodeStream, type NodeStream, watchStream } from "./_node_stream.ts";
import { has, listen } from "./_shapes.ts";

/** @internal */
export interface NodeWritableLike {
  write(chunk: never): boolean;
  end(): unknown;
}

/** Where `pipeTo` writes. The first three stop waiting on cancellation. */
export interface Destination<T> {
  readonly write: Sink<T>;
  /** Waits until all that was written has been taken. */
  flush(): Step;
  close(): Step;
  abort(reason: unknown): Step;
  release(): Step;
}

/** Takes hold of a destination, which tells `fail` if it breaks or closes. */
export type Opener<T> = (
  token: Token,
  fail: (error: unknown) => void,
) => Destination<T>;

export function openerOf<T>(target: object): Opener<T> {
  const inlet = inlets.get(target) as Inlet<T> | undefined;
  if (inlet) return channel(inlet);
  if (has(target, "getWriter")) return webStream(target as WritableStream<T>);
  if (isNodeStream(target) && has(target, "write") && has(target, "end")) {
    return nodeStream(target as NodeWritable<T>);
  }
  const expected = "a writable stream or a SendChannel";
  badArgument("pipeTo", "destination", expected, target);
}

function closedEarly(): TypeError {
  return new TypeError(
    "Cannot pipeTo: the destination closed before the flow ended",
  );
}

function channel<T>(inlet: Inlet<T>): Opener<T> {
  return (token, fail) => {
    const watch = inlet.whenClosed(() => fail(inlet.sendError));
    const release = (): void => watch?.unlink();
    const end = (failed: boolean, cause?: unknown): void => {
      release();
      inlet.close({ failed, cause });
    };
    return {
      write: inlet.sink(token),
      flush: noop,
      close: () => end(false),
      abort: (reason) => end(true, reason),
      release,
    };
  };
}

function webStream<T>(stream: WritableStream<T>): Opener<T> {
  return (token, fail) => {
    const writer = stream.getWriter();
    let written = DONE;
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
        token.check();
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

interface NodeWritable<T> extends NodeStream {
  readonly writableEnded?: boolean;
  write(value: T, onWritten: (error?: unknown) => void): boolean;
  end(): unknown;
}

function nodeStream<T>(stream: NodeWritable<T>): Opener<T> {
  return (token, fail) => {
    let unwritten = 0;
    let finished = false;
    const onClose = (): void => {
      if (!finished && !token.cancelled) fail(stream.errored ?? closedEarly());
    };
    const waiting = { drain: noop, flush: noop, finish: onClose };
    const wait = (event: keyof typeof waiting): Promise<void> =>
      waitFor(token, "a Node stream", (done) => void (waiting[event] = done));
    const onWritten = (error?: unknown): void => {
      if (error) fail(stream.errored ?? error);
      else if (--unwritten === 0) waiting.flush();
    };
    const unwatch = watchStream(stream, fail);
    const unlisten = listen(stream, {
      drain: () => waiting.drain(),
      finish() {
        waiting.finish();
        finished = true;
      },
      close: onClose,
    });
    if (stream.destroyed || stream.writableEnded) onClose();
    return {
      write(value) {
        token.check();
        const hasRoom = stream.write(value, onWritten);
        unwritten++;
        if (!hasRoom) return wait("drain");
      },
      flush: () => unwritten > 0 ? wait("flush") : undefined,
      close() {
        const finishing = handled(wait("finish"));
        stream.end();
        return finishing;
      },
      // Node takes a falsy reason for a clean end.
      abort: (reason) => void stream.destroy(reason || new Cancellation()),
      release() {
        unlisten();
        return unwatch();
      },
    };
  };
}
