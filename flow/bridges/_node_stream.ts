import { noop, type Step } from "../../_core/step.ts";
import type { Token } from "../../_core/token.ts";
import { has, isNodeEmitter, listen, type NodeEmitter } from "./_shapes.ts";

/** What Node, `readable-stream` and `streamx` tell of a side only in private. */
interface SideState {
  readonly autoDestroy?: boolean;
  readonly emitClose?: boolean;
  readonly ending?: boolean;
  readonly ended?: boolean;
  readonly endEmitted?: boolean;
  readonly error?: unknown;
}

/** What readable and writable Node streams have in common. */
export interface NodeStream extends NodeEmitter {
  readonly destroyed?: boolean;
  /** Only in `streamx`, whose `destroyed` waits until it has closed. */
  readonly destroying?: boolean;
  readonly closed?: boolean;
  readonly errored?: unknown;
  readonly _readableState?: SideState | null;
  readonly _writableState?: SideState | null;
  destroy(error?: unknown): unknown;
}

export function isNodeStream(value: unknown): value is NodeStream {
  return isNodeEmitter(value) && has(value, "destroy");
}

export function isDestroyed(stream: NodeStream): boolean {
  return stream.destroying ?? stream.destroyed === true;
}

/** The error that a stream has met, which it may have yet to emit. */
export function errorOf(stream: NodeStream): unknown {
  const error = stream.errored ??
    (stream._readableState ?? stream._writableState)?.error;
  // `streamx` makes this one up for a `destroy()` with none.
  if ((error as { code?: unknown })?.code === "STREAM_DESTROYED") return;
  return error ?? undefined;
}

/** The `code` by which Node's users know a stream that was cut off. */
export const PREMATURE_CLOSE = "ERR_STREAM_PREMATURE_CLOSE";

/** A `pipeTo` that is writing to a stream. */
export interface Writing {
  readonly token: Token;
  /** Whether a reader has stopped early, and left it to destroy the stream. */
  isUnread: boolean;
}

export const writings: WeakMap<NodeStream, Writing> =
  /* @__PURE__ */ new WeakMap();

/** Hears a stream fail and close. An unheard error would end the process. */
export class StreamObserver {
  onError: (error: unknown) => void = noop;
  onClose: () => void = noop;
  /** Whether it has said that it has closed. */
  hasClosed = false;
  /** Whether it has yet to say so, and can be trusted to. */
  willClose: boolean;
  readonly #stream: NodeStream;
  readonly #unlisten: () => void;

  constructor(stream: NodeStream) {
    this.#stream = stream;
    this.willClose = willClose(stream);
    this.#unlisten = listen(stream, {
      error: (error) => this.onError(error),
      close: () => {
        this.hasClosed = true;
        this.willClose = false;
        this.onClose();
      },
    });
  }

  /** Whether the stream is over, with no more to be heard from it. */
  get isGone(): boolean {
    return this.hasClosed || (!this.willClose && isDestroyed(this.#stream));
  }

  /**
   * Ends the watch, but first lets a destroyed stream close: until then it holds
   * its resource, and can still fail.
   */
  end(): Step {
    if (isDestroyed(this.#stream) && this.willClose) {
      return new Promise<void>((resolve) => this.onClose = resolve)
        .then(this.#unlisten);
    }
    const isFailing = this.isGone || errorOf(this.#stream) !== undefined;
    if (this.hasClosed || !isFailing) return this.#unlisten();
    // It cannot be waited for, and its error may be still to come.
    this.onError = noop;
    this.onClose = this.#unlisten;
  }
}

function willClose(stream: NodeStream): boolean {
  const emitClose = (stream._readableState ?? stream._writableState)?.emitClose;
  if (stream.closed === undefined) {
    return !stream.destroyed && (emitClose ?? "destroying" in stream);
  }
  // A socket turns the event off only to emit it by itself.
  return !stream.closed && (emitClose !== false || has(stream, "setNoDelay"));
}
