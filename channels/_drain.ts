import { Link, type List } from "../_core/list.ts";
import { NONE } from "../_core/none.ts";
import { END, type Pollable, Reader } from "../_core/reader.ts";
import { noop, type Sink } from "../_core/step.ts";
import type { CancelListener, Token } from "../_core/token.ts";
import type { Registration } from "../_core/waiter.ts";
import type { End } from "./_send_end.ts";
import type { ChannelResult } from "./types.ts";

/** The result of a receive that may wait: a value, or the channel's end. */
export type Received<T> = Exclude<
  ChannelResult<T>,
  { state: "empty" | "full" }
>;

/** Someone who waits for a value: a `receive`, or a clause of a `select`. */
export interface Receiver<T> {
  resolve(result: Received<T>): void;
}

/** What a drain needs of a queue. */
interface Drainable<T> {
  readonly end: End | undefined;
  readonly receivers: List<Receiver<T>>;
  poll(): T | typeof NONE;
  undeliver(value: T): void;
}

/** A receiver that passes every value of a queue to a sink. */
export class Drain<T> implements Pollable<T>, Receiver<T>, CancelListener {
  readonly #queue: Drainable<T>;
  readonly #reader = new Reader<T>();
  readonly #done: Promise<void>;
  readonly #onPark: () => void;
  readonly #linkInToken: Registration;
  readonly #linkInQueue = new Link<Receiver<T>>(this);
  /** The value that a sender handed over while the reader was parked. */
  #received: T | typeof NONE = NONE;
  #wake: () => void = noop;

  constructor(
    queue: Drainable<T>,
    sink: Sink<T>,
    token: Token,
    onPark: () => void,
  ) {
    this.#queue = queue;
    this.#done = this.#reader.open(this, sink, token);
    this.#onPark = onPark;
    this.#linkInToken = token.addListener(this);
  }

  get waitingFor(): string | undefined {
    return this.#linkInQueue.isLinked ? "receive" : undefined;
  }

  start(): Promise<void> {
    const reader = this.#reader;
    reader.resume();
    // The extra `then` keeps the order of events the same as for an `async`
    // function with the loop in it.
    return reader.hasFailed ? this.#done : this.#done.then(noop);
  }

  poll(): T | typeof NONE | typeof END {
    const value = this.#received === NONE ? this.#queue.poll() : this.#received;
    this.#received = NONE;
    const { end } = this.#queue;
    if (value !== NONE || !end) return value;
    if (end.failed) throw end.cause;
    return END;
  }

  park(): void {
    // A promise keeps the collector out of the sender's async context.
    new Promise(this.#setWake).then(this.#reader.resume);
    this.#queue.receivers.append(this.#linkInQueue);
    this.#onPark();
  }

  close(): void {
    this.#linkInToken.unlink();
    if (this.#received !== NONE) this.#queue.undeliver(this.#received);
    this.#received = NONE;
  }

  resolve(result: Received<T>): void {
    if (result.state === "ok") this.#received = result.value;
    this.#wake();
  }

  cancel(): void {
    this.#linkInQueue.unlink();
    this.#wake();
  }

  readonly #setWake = (resolve: (value: void) => void): void => {
    this.#wake = resolve;
  };
}
