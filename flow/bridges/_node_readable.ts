import { Cancellation } from "../../_core/failure.ts";
import { hiddenField } from "../../_core/hidden_field.ts";
import { loop, noop, type Sink, type Step } from "../../_core/step.ts";
import { type Run, Task } from "../../_core/task.ts";
import { isUnder, type Token } from "../../_core/token.ts";
import { waitFor } from "../../_core/waiter.ts";
import {
  type CloseTimeout,
  CloseTimer,
  reportLateFailure,
} from "./_close_timer.ts";
import { markAsRead } from "./_iterators.ts";
import {
  codeOf,
  errorOf,
  isDestroyed,
  type NodeStream,
  PREMATURE_CLOSE,
  writings,
} from "./_node_stream.ts";
import { has, isNodeEmitter } from "./_shapes.ts";
import { onDestroy, StreamObserver } from "./_stream_observer.ts";

export interface NodeReadable<T> extends NodeStream {
  readonly allowHalfOpen?: boolean;
  readonly readableDidRead?: boolean;
  readonly readableEnded?: boolean;
  readonly readableFlowing?: boolean | null;
  readonly writableEnded?: boolean;
  readonly writableLength?: number;
  listenerCount?(type: string): number;
  read(): T | null;
  destroy(error?: unknown): unknown;
}

export function isNodeReadable<T>(value: unknown): value is NodeReadable<T> {
  return isNodeEmitter(value) && has(value, "read") && has(value, "pipe") &&
    has(value, "destroy");
}

const sources = /* @__PURE__ */ hiddenField<NodeSource<unknown>>();

/** How to read `stream`. If it fails from now on, the reading throws that error. */
export function nodeReaderOf<T>(
  stream: NodeReadable<T>,
  closeTimeout: CloseTimeout,
): Run<T> {
  if (!sources.get(stream)) sources.set(stream, new NodeSource(stream));
  const source = sources.get(stream) as NodeSource<T>;
  return (sink, task) => source.run(sink, task, closeTimeout);
}

/** Reads a Node stream once, and destroys it on any early end. */
export class NodeSource<T> {
  readonly #stream: NodeReadable<T>;
  readonly #observer: StreamObserver;
  readonly #isExclusive: boolean;
  readonly #wasRead: boolean | undefined;
  #earlyError: unknown;
  #hasFailed = false;
  #hasEnded = false;
  #isDone = false;
  #closeTimeout: CloseTimeout;
  #closeTimer: CloseTimer | undefined;
  #hasTimedOut = false;
  #wake = noop;
  readonly #wakeUp = (): void => this.#wake();

  /**
   * An exclusive stream has no other user. So it is destroyed at its end too, and
   * the chunks that it holds when it fails are still read.
   */
  constructor(stream: NodeReadable<T>, isExclusive = false) {
    this.#stream = stream;
    this.#isExclusive = isExclusive;
    this.#wasRead = stream.readableDidRead;
    this.#observer = new StreamObserver(
      stream,
      (error) => this.#earlyError ??= error,
    );
  }

  async run(
    sink: Sink<T>,
    token: Token,
    closeTimeout: CloseTimeout,
  ): Promise<void> {
    const stream = this.#stream;
    const observer = this.#observer;
    markAsRead(stream);
    this.#closeTimeout = closeTimeout;
    const task = new Task(token);
    observer.onClose = this.#wakeUp;
    observer.onError = this.#onError.bind(this, task);
    if (this.#earlyError) observer.onError(this.#earlyError);
    const cancel = (reason: unknown): void => this.#cancel(reason, token);
    if (task.cancelled) cancel(task.reason);
    else task.addListener({ cancel });

    let unlisten = noop;
    try {
      this.#checkUnread();
      unlisten = this.#listen();
      await loop(() => !this.#isDone, () => this.#readChunk(sink, task));
    } catch (error) {
      task.fail(error, token);
    }
    if (task.failed || this.#isExclusive) task.cancel();
    unlisten();

    if (observer.isClosing && !this.#hasTimedOut) {
      this.#startCloseTimer(task);
      await new Promise<void>((resolve) => observer.onClose = resolve);
    }
    this.#closeTimer?.clear();
    if (this.#hasTimedOut) this.#abandon(task);
    else await observer.end();
    task.finish();
  }

  #onError(task: Task, error: unknown): void {
    // A Minipass stream emits this if its producer writes after our `destroy`.
    const isLateWrite = task.cancelled && !this.#stream._readableState &&
      codeOf(error) === "ERR_STREAM_DESTROYED";
    if (isLateWrite) return;
    this.#hasFailed = true;
    task.recordFailure(error);
    this.#wake();
  }

  /** Wakes the reading whenever there may be news, until the result is called. */
  #listen(): () => void {
    const stream = this.#stream;
    const wake = this.#wakeUp;
    const end = (): void => {
      this.#hasEnded = true;
      wake();
    };
    // `readable` is emitted on a later tick, which never comes while a loop of
    // promises writes to the stream. `drain` also comes during such a loop.
    stream.on("readable", wake);
    stream.on("end", end);
    if (this.#isExclusive) stream.on("drain", wake);
    const unwrap = onDestroy(stream, wake);
    return () => {
      stream.off("readable", wake);
      stream.off("end", end);
      if (this.#isExclusive) stream.off("drain", wake);
      unwrap();
    };
  }

  /** Emits one chunk, or ends the reading, or waits. A ready chunk makes no promise. */
  #readChunk(sink: Sink<T>, task: Task): Step {
    task.checkpoint();
    const stream = this.#stream;
    const isBroken = this.#hasFailed ||
      (isDestroyed(stream) && !this.#hasAllData());
    const chunk = this.#isExclusive || !isBroken ? stream.read() : null;
    if (chunk !== null) return sink(chunk);
    const error = errorOf(stream);
    if (error && !this.#hasFailed) this.#observer.onError(error);
    const isGone = this.#observer.isGone || this.#hasTimedOut;
    if (this.#hasFailed) this.#isDone = true;
    else if (wasCutShort(stream)) throw prematureClose();
    else if (this.#hasEnded) this.#isDone = isGone || !this.#willCloseItself();
    else if (isGone && this.#hasAllData()) this.#isDone = true;
    else if (isGone) throw prematureClose();
    if (this.#isDone) return;
    if (this.#hasEnded || isDestroyed(stream)) this.#startCloseTimer(task);
    return waitFor(task, "a Node stream", (wake) => void (this.#wake = wake));
  }

  /** An older stream may close once it has all its data, before that is read. */
  #hasAllData(): boolean {
    const { closed, _readableState } = this.#stream;
    return closed === undefined && _readableState?.ended === true;
  }

  /** Whether a duplex that has been read to its end is about to close by itself. */
  #willCloseItself(): boolean {
    const stream = this.#stream;
    return this.#observer.willClose && !writings.get(stream) &&
      stream._writableState?.autoDestroy === true && !stream.writableLength &&
      (stream.allowHalfOpen === false || stream.writableEnded === true);
  }

  #startCloseTimer(task: Task): void {
    this.#closeTimer ??= new CloseTimer(
      "a Node stream",
      this.#closeTimeout,
      task,
      () => {
        this.#hasTimedOut = true;
        // Whatever waits for the close goes on as if it had come.
        this.#observer.onClose();
      },
    );
  }

  /** Gives up on a stream that has not closed in time. */
  #abandon(task: Task): void {
    // A stream emits its error only when it has closed, so take it now.
    const known = errorOf(this.#stream);
    if (known) task.recordFailure(known);
    this.#observer.abandon((error) => {
      if (error !== known) reportLateFailure(error, task);
    });
  }

  /** Throws if the stream has already been read, or has lost its data. */
  #checkUnread(): void {
    const stream = this.#stream;
    const state = stream._readableState;
    this.#hasEnded = stream.readableEnded ?? state?.endEmitted ??
      state?.ended ?? false;
    if (stream.readableDidRead === false) return;
    const isDiscardingData = stream.readableFlowing === true &&
      stream.listenerCount?.("data") === 0;
    if (isDiscardingData && (this.#hasEnded || this.#wasRead === false)) {
      throw new Error(
        "Cannot collect: the stream ended unread, as the output of a child does when it exits; collect it from the start, as merge() does, or pipe it into a PassThrough at once",
      );
    }
    if (this.#hasEnded) markAsRead(stream, true);
  }

  #cancel(reason: unknown, token: Token): void {
    // If this same collection writes to the stream, as a server writes replies to
    // a socket, destroying it now would lose those writes.
    const writing = writings.get(this.#stream);
    if (writing && isUnder(token, writing.token)) writing.mustDestroy = true;
    else destroy(this.#stream, reason, this.#observer.isGone);
  }
}

function prematureClose(): Error {
  return Object.assign(new Error("Premature close"), { code: PREMATURE_CLOSE });
}

/** The reading end of an HTTP request or response. */
interface IncomingMessage {
  readonly aborted?: boolean;
  readonly httpVersionMajor?: number;
  readonly statusCode?: number | null;
  socket?: unknown;
}

/** An HTTP/2 request whose client has left ends as if its body were whole. */
function wasCutShort(stream: NodeStream & IncomingMessage): boolean {
  return stream.httpVersionMajor === 2 && stream.aborted === true;
}

function destroy(
  stream: NodeReadable<unknown> & IncomingMessage,
  reason: unknown,
  hasClosed: boolean,
): void {
  if (isDestroyed(stream)) return;
  // An HTTP/2 request closes before it is destroyed. An error would come after
  // that, when nothing listens for it.
  if (hasClosed) return void stream.destroy();
  if (stream.httpVersionMajor === 1) {
    // An error would be emitted on the response's request, which has no listener.
    if (stream.statusCode) return void stream.destroy();
    // A server still needs the socket for its response. `pipeline` does this too.
    stream.socket = null;
  }
  stream.destroy(new Cancellation(undefined, reason));
}
