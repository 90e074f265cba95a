import { Cancellation } from "../../_core/failure.ts";
import { markHandled, noop, type Step } from "../../_core/step.ts";
import { waitFor } from "../../_core/waiter.ts";
import { closedEarly, type Opener } from "./_destination.ts";
import { isOwnOutput } from "./_host.ts";
import {
  errorOf,
  isDestroyed,
  type NodeStream,
  writings,
} from "./_node_stream.ts";
import { has, isNodeEmitter } from "./_shapes.ts";
import { StreamObserver } from "./_stream_observer.ts";

export interface NodeWritable<T> extends NodeStream {
  /** Only in Minipass: how much it holds that has not been read. */
  readonly bufferLength?: number;
  readonly fd?: unknown;
  /** Only in an HTTP/2 response, which has no `destroyed` of its own. */
  readonly stream?: { readonly destroyed?: boolean };
  readonly writableCorked?: number;
  readonly writableEnded?: boolean;
  readonly writableLength?: number;
  write(value: T, onWritten?: (error?: unknown) => void): boolean;
  uncork?(): void;
  end(): unknown;
}

export function isNodeWritable<T>(value: unknown): value is NodeWritable<T> {
  return isNodeEmitter(value) && has(value, "write") && has(value, "end");
}

export function nodeOpenerOf<T>(stream: NodeWritable<T>): Opener<T> {
  return (token, fail) => {
    let unwritten = 0;
    let finished = false;
    let callsBack = takesCallback(stream);
    const onClose = (): void => {
      if (!finished && !token.cancelled) fail(errorOf(stream) ?? closedEarly());
    };
    const waiting = { drain: noop, flush: noop, finish: onClose };
    const wait = (event: keyof typeof waiting): Promise<void> =>
      waitFor(token, "a Node stream", (done) => void (waiting[event] = done));
    const observer = new StreamObserver(stream, fail);
    observer.onClose = onClose;
    const onWritten = (error?: unknown): void => {
      callsBack = true;
      // If an `error` or `close` event is still to come, it has the better error.
      if (error) return observer.isGone ? onClose() : undefined;
      if (--unwritten === 0) waiting.flush();
    };
    const flush = (): Step => {
      if (errorOf(stream)) return onClose();
      // An HTTP message corks itself until the next tick, so it is safe to uncork.
      // Any other cork is the user's, and its writes cannot be waited for.
      if (!stream._writableState) {
        for (let n = stream.writableCorked ?? 0; n > 0; n--) stream.uncork!();
      } else if (stream.writableCorked) return;
      if (callsBack && unwritten > 0) return wait("flush");
    };
    const onDrain = (): void => waiting.drain();
    const onFinish = (): void => {
      waiting.finish();
      finished = true;
    };
    stream.on("drain", onDrain);
    stream.on("finish", onFinish);
    const writing = { token, mustDestroy: false };
    writings.set(stream, writing);
    if (isOver(stream)) onClose();
    const isShared = isStandardOutput(stream);
    return {
      write(value) {
        token.throwIfCancelled();
        const hasRoom = stream.write(value, onWritten);
        unwritten++;
        // An empty Minipass stream may return false, and would never emit `drain`.
        if (!hasRoom && stream.bufferLength !== 0) return wait("drain");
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
        // It cannot be stopped, so the writes under way may still fail.
        if (!stream.destroy) return void stream.on("error", noop);
        // Node takes a falsy reason for a clean end.
        stream.destroy(reason || new Cancellation());
      },
      release() {
        stream.off("drain", onDrain);
        stream.off("finish", onFinish);
        writings.set(stream, undefined);
        if (writing.mustDestroy) stream.destroy?.();
        return observer.end();
      },
    };
  };
}

/** Whether `write` takes a callback. That of `streamx` or of middleware may not. */
function takesCallback(stream: NodeWritable<never>): boolean {
  return stream.write.length >= 3 && !Object.hasOwn(stream, "write");
}

function isOver(stream: NodeWritable<never>): boolean {
  const state = stream._writableState;
  if (!state && stream.stream?.destroyed) return true;
  return isDestroyed(stream) || errorOf(stream) !== undefined ||
    Boolean(stream.writableEnded ?? (state?.ending || state?.ended));
}

/** The whole process writes there, so it is never ended or destroyed. */
function isStandardOutput(stream: NodeWritable<never>): boolean {
  return isOwnOutput(stream) || stream.fd === 1 || stream.fd === 2;
}
