import { noop, type Step } from "../../_core/step.ts";
import { wrapMethod } from "../../_core/wrap_method.ts";
import { errorOf, isDestroyed, type NodeStream } from "./_node_stream.ts";
import { has } from "./_shapes.ts";

/**
 * Listens for the `error` and `close` events of a Node stream. An `error` event
 * with no listener would end the process.
 */
export class StreamObserver {
  onError: (error: unknown) => void;
  onClose: () => void = noop;
  /** Whether `close` is still to come. Some streams never emit it. */
  willClose: boolean;
  #hasClosed = false;
  readonly #stream: NodeStream;

  /** A Minipass stream that has already failed calls `onError` at once. */
  constructor(stream: NodeStream, onError: (error: unknown) => void) {
    this.#stream = stream;
    this.onError = onError;
    this.willClose = willClose(stream);
    stream.on("error", this.#errorListener);
    stream.on("close", this.#closeListener);
  }

  readonly #errorListener = (error: unknown): void => this.onError(error);

  readonly #closeListener = (): void => {
    this.#hasClosed = true;
    this.willClose = false;
    this.onClose();
  };

  #unlisten(): void {
    this.#stream.off("error", this.#errorListener);
    this.#stream.off("close", this.#closeListener);
  }

  /** Whether the stream has closed, or is destroyed and will not emit `close`. */
  get isGone(): boolean {
    return this.#hasClosed || (!this.willClose && isDestroyed(this.#stream));
  }

  /** Whether it is destroyed, but still holds its resource and can still fail. */
  get isClosing(): boolean {
    return this.willClose && isDestroyed(this.#stream);
  }

  /** Stops listening, but first waits for a destroyed stream to close. */
  end(): Step {
    if (this.isClosing) {
      return new Promise<void>((resolve) => this.onClose = resolve)
        .then(() => this.#unlisten());
    }
    const mayEmitError = this.isGone || errorOf(this.#stream) !== undefined;
    if (this.#hasClosed || !mayEmitError) return this.#unlisten();
    // There is no event to wait for, but an `error` event may still come.
    this.abandon(noop);
  }

  /** Passes later errors to `onError`, and stops listening if the stream closes. */
  abandon(onError: (error: unknown) => void): void {
    this.onError = onError;
    this.onClose = this.#unlisten.bind(this);
  }
}

function willClose(stream: NodeStream): boolean {
  const emitClose = (stream._readableState ?? stream._writableState)?.emitClose;
  if (stream.closed === undefined) {
    return !stream.destroyed && (emitClose ?? "destroying" in stream);
  }
  // A socket sets `emitClose` to false, but emits the event by itself.
  return !stream.closed && (emitClose !== false || has(stream, "setNoDelay"));
}

/**
 * Calls `callback` after each call of `stream.destroy`, until the result is called.
 *
 * A stream emits nothing between that call and the end of its close, not even its
 * error. Wrapping the method is the only way to notice a close that never ends.
 */
export function onDestroy(
  stream: NodeStream,
  callback: () => void,
): () => void {
  return wrapMethod(stream, "destroy", (destroy) => {
    const result = destroy();
    callback();
    return result;
  });
}
