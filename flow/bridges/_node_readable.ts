import { Cancellation } from "../../_core/failure.ts";
import { loop, noop, type Sink, type Step } from "../../_core/step.ts";
import { type Run, Task } from "../../_core/task.ts";
import { isUnder, type Token } from "../../_core/token.ts";
import { waitFor } from "../../_core/waiter.ts";
import { claim } from "./_iterators.ts";
import {
  errorOf,
  isDestroyed,
  isNodeStream,
  type NodeStream,
  PREMATURE_CLOSE,
  StreamObserver,
  writings,
} from "./_node_stream.ts";
import { has, listen } from "./_shapes.ts";

export interface NodeReadable<T> extends NodeStream {
  readonly allowHalfOpen?: boolean;
  readonly readableDidRead?: boolean;
  readonly readableEnded?: boolean;
  readonly readableFlowing?: boolean | null;
  readonly writableEnded?: boolean;
  readonly writableLength?: number;
  listenerCount?(type: string): number;
  read(): T | null;
}

export function isNodeReadable<T>(value: unknown): value is NodeReadable<T> {
  return isNodeStream(value) && has(value, "read");
}

const sources = /* @__PURE__ */ new WeakMap<object, NodeSource<unknown>>();

/** How to read `stream`. From now on, a failure of it waits for the reading. */
export function nodeReaderOf<T>(stream: NodeReadable<T>): Run<T> {
  if (!sources.has(stream)) sources.set(stream, new NodeSource(stream));
  const source = sources.get(stream) as NodeSource<T>;
  return (sink, task) => source.run(sink, task);
}

/** Reads a Node stream once, and destroys it on any early end. */
export class NodeSource<T> {
  readonly #stream: NodeReadable<T>;
  readonly #watch: StreamObserver;
  readonly #isOwn: boolean;
  readonly #wasRead: boolean | undefined;
  #earlyError: unknown;
  #hasFailed = false;
  #hasEnded = false;
  #isDone = false;
  #wake = noop;

  /**
   * A stream that `isOwn` has no other user. So it is destroyed at its end too,
   * and all that it had made before a failure is read.
   */
  constructor(stream: NodeReadable<T>, isOwn = false) {
    this.#stream = stream;
    this.#isOwn = isOwn;
    this.#wasRead = stream.readableDidRead;
    this.#watch = new StreamObserver(stream);
    this.#watch.onError = (error) => this.#earlyError ??= error;
  }

  async run(sink: Sink<T>, token: Token): Promise<void> {
    const stream = this.#stream;
    claim(stream);
    const task = new Task(token);
    const wake = (): void => this.#wake();
    this.#watch.onClose = wake;
    this.#watch.onError = (error) => {
      this.#hasFailed = true;
      task.recordFailure(error);
      wake();
    };
    if (this.#earlyError) this.#watch.onError(this.#earlyError);
    const leave = (reason: unknown): void => this.#leave(reason, token);
    if (task.cancelled) leave(task.reason);
    else task.addListener({ cancel: leave });
    let unlisten = noop;
    try {
      this.#checkUnread();
      const end = (): void => {
        this.#hasEnded = true;
        wake();
      };
      // `readable` needs a tick, which a loop of promises that writes never allows.
      const writes = this.#isOwn && { drain: wake };
      unlisten = listen(stream, { readable: wake, end, ...writes });
      await loop(() => !this.#isDone, () => this.#turn(sink, task));
    } catch (error) {
      task.fail(error, token);
    }
    if (task.failed || this.#isOwn) task.cancel();
    unlisten();
    await this.#watch.end();
    task.finish();
  }

  /** Passes on a chunk that is ready, so that a run of them makes no promise. */
  #turn(sink: Sink<T>, task: Task): Step {
    task.checkpoint();
    const stream = this.#stream;
    const mayRead = this.#isOwn || !(this.#hasFailed || this.#isCut());
    const chunk = mayRead ? stream.read() : null;
    if (chunk !== null) return sink(chunk);
    const error = errorOf(stream);
    if (error && !this.#hasFailed) this.#watch.onError(error);
    const { isGone } = this.#watch;
    if (this.#hasFailed) this.#isDone = true;
    else if (this.#hasEnded) this.#isDone = isGone || !this.#isClosing();
    else if (isGone && this.#isWhole()) this.#isDone = true;
    else if (isGone) throw cutOff();
    if (this.#isDone) return;
    return waitFor(task, "a Node stream", (wake) => void (this.#wake = wake));
  }

  #isCut(): boolean {
    return isDestroyed(this.#stream) && !this.#isWhole();
  }

  /** An older stream may close once it has all its data, before that is read. */
  #isWhole(): boolean {
    const { closed, _readableState } = this.#stream;
    return closed === undefined && _readableState?.ended === true;
  }

  /** Whether a duplex that has been read is about to close by itself. */
  #isClosing(): boolean {
    const stream = this.#stream;
    return this.#watch.willClose && !writings.has(stream) &&
      stream._writableState?.autoDestroy === true && !stream.writableLength &&
      (stream.allowHalfOpen === false || stream.writableEnded === true);
  }

  #checkUnread(): void {
    const stream = this.#stream;
    const state = stream._readableState;
    this.#hasEnded = stream.readableEnded ?? state?.endEmitted ??
      state?.ended ?? false;
    if (stream.readableDidRead === false) return;
    const isSpilling = stream.readableFlowing === true &&
      stream.listenerCount?.("data") === 0;
    if (isSpilling && (this.#hasEnded || this.#wasRead === false)) {
      throw new Error(
        "Cannot collect: the stream ended unread, as the output of a child does when it exits; collect it from the start, as merge() does, or pipe it into a PassThrough at once",
      );
    }
    if (this.#hasEnded) claim(stream, true);
  }

  #leave(reason: unknown, token: Token): void {
    // The replies that this very collection has written come first.
    const writing = writings.get(this.#stream);
    if (writing && isUnder(token, writing.token)) writing.isUnread = true;
    else destroy(this.#stream, reason);
  }
}

function cutOff(): Error {
  return Object.assign(new Error("Premature close"), { code: PREMATURE_CLOSE });
}

/** The reading end of an HTTP request or response. */
interface IncomingMessage {
  readonly httpVersionMajor?: number;
  readonly statusCode?: number | null;
  socket?: unknown;
}

function destroy(stream: NodeStream & IncomingMessage, reason: unknown): void {
  if (isDestroyed(stream)) return;
  if (stream.httpVersionMajor === 1) {
    // An error would come out of the response's request, where nobody listens.
    if (stream.statusCode) return void stream.destroy();
    // A server's request leaves its socket to the response, as under `pipeline`.
    stream.socket = null;
  }
  stream.destroy(new Cancellation(undefined, reason));
}
