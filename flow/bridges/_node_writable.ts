import { Cancellation } from "../../_core/failure.ts";
import { isOwnOutput } from "../../_core/host.ts";
import { markHandled, noop, type Step } from "../../_core/step.ts";
import { waitFor } from "../../_core/waiter.ts";
import { closedEarly, type Opener } from "./_destination.ts";
import {
  errorOf,
  isDestroyed,
  isNodeStream,
  type NodeStream,
  StreamObserver,
  writings,
} from "./_node_stream.ts";
import { has, listen } from "./_shapes.ts";

export interface NodeWritable<T> extends NodeStream {
  readonly fd?: unknown;
  readonly writableCorked?: number;
  readonly writableEnded?: boolean;
  readonly writableLength?: number;
  write(value: T, onWritten?: (error?: unknown) => void): boolean;
  uncork?(): void;
  end(): unknown;
}

export function isNodeWritable<T>(value: unknown): value is NodeWritable<T> {
  return isNodeStream(value) && has(value, "write") && has(value, "end");
}

export function nodeOpenerOf<T>(stream: NodeWritable<T>): Opener<T> {
  return (token, fail) => {
    let unwritten = 0;
    let finished = false;
    let confirms = takesCallback(stream);
    const onClose = (): void => {
      if (!finished && !token.cancelled) fail(errorOf(stream) ?? closedEarly());
    };
    const waiting = { drain: noop, flush: noop, finish: onClose };
    const wait = (event: keyof typeof waiting): Promise<void> =>
      waitFor(token, "a Node stream", (done) => void (waiting[event] = done));
    const watch = Object.assign(new StreamObserver(stream), {
      onError: fail,
      onClose,
    });
    const onWritten = (error?: unknown): void => {
      confirms = true;
      // An event tells better what went wrong, if one is still to come.
      if (error) return watch.isGone ? onClose() : undefined;
      if (--unwritten === 0) waiting.flush();
    };
    const flush = (): Step => {
      if (errorOf(stream)) return onClose();
      // An HTTP message corks itself for a moment, so its cork says nothing.
      if (!stream._writableState) {
        for (let n = stream.writableCorked ?? 0; n > 0; n--) stream.uncork!();
      } else if (stream.writableCorked) return;
      if (confirms && unwritten > 0) return wait("flush");
    };
    const unlisten = listen(stream, {
      drain: () => waiting.drain(),
      finish() {
        waiting.finish();
        finished = true;
      },
    });
    const writing = { token, isUnread: false };
    writings.set(stream, writing);
    if (isOver(stream)) onClose();
    const isShared = isStandardOutput(stream);
    return {
      write(value) {
        token.throwIfCancelled();
        const hasRoom = stream.write(value, onWritten);
        unwritten++;
        if (!hasRoom) return wait("drain");
      },
      flush,
      close() {
        if (isShared) return flush();
        const finishing = markHandled(wait("finish"));
        stream.end();
        return finishing;
      },
      abort(reason) {
        if (isShared || isDestroyed(stream)) return;
        // Node takes a falsy reason for a clean end.
        stream.destroy(reason || new Cancellation());
      },
      release() {
        unlisten();
        writings.delete(stream);
        if (writing.isUnread) stream.destroy();
        return watch.end();
      },
    };
  };
}

/** `streamx` takes none, and middleware that replaces `write` may drop it. */
function takesCallback(stream: NodeWritable<never>): boolean {
  return stream.write.length >= 3 && !Object.hasOwn(stream, "write");
}

function isOver(stream: NodeWritable<never>): boolean {
  const state = stream._writableState;
  return isDestroyed(stream) || errorOf(stream) !== undefined ||
    Boolean(stream.writableEnded ?? (state?.ending || state?.ended));
}

/** The whole process writes there, so it is never ended or destroyed. */
function isStandardOutput(stream: NodeWritable<never>): boolean {
  return isOwnOutput(stream) || stream.fd === 1 || stream.fd === 2;
}
