import { Link, type List } from "../_core/list.ts";
import { NONE } from "../_core/none.ts";
import { noop, type Sink, type Step } from "../_core/step.ts";
import type { Listener, Token } from "../_core/token.ts";
import type { End } from "./_inlet.ts";
import type { ChannelResult } from "./types.ts";

/** What a receiver that waited is given. */
export type Received<T> = Exclude<
  ChannelResult<T>,
  { state: "empty" | "full" }
>;

/** Someone who waits for a value: a `receive`, or a clause of a `select`. */
export interface Receiver<T> {
  resolve(result: Received<T>): void;
}

/** What a drain needs of a queue. */
interface Drained<T> {
  readonly end: End | undefined;
  readonly receivers: List<Receiver<T>>;
  poll(): T | typeof NONE;
  undeliver(value: T): void;
}

/** A receiver with one place in line and one listener for all of its waits. */
export class Drain<T> implements Receiver<T>, Listener {
  readonly #queue: Drained<T>;
  readonly #sink: Sink<T>;
  readonly #token: Token;
  readonly #onWait: () => void;
  readonly #place = new Link<Receiver<T>>(this);
  #handed: T | typeof NONE = NONE;
  #wake: () => void = noop;

  constructor(
    queue: Drained<T>,
    sink: Sink<T>,
    token: Token,
    onWait: () => void,
  ) {
    this.#queue = queue;
    this.#sink = sink;
    this.#token = token;
    this.#onWait = onWait;
  }

  get what(): string | undefined {
    return this.#place.next === this.#place ? undefined : "receive";
  }

  resolve(result: Received<T>): void {
    if (result.state === "ok") this.#handed = result.value;
    this.#wake();
  }

  cancel(): void {
    this.#place.unlink();
    this.#wake();
  }

  /** Passes on values until it must wait, or the queue has ended. */
  readonly pass = (): Step => {
    const queue = this.#queue;
    const token = this.#token;
    let value = this.#handed;
    this.#handed = NONE;
    if (token.cancelled && value !== NONE) queue.undeliver(value);
    token.check();
    if (value === NONE) value = queue.poll();
    for (; value !== NONE; value = queue.poll()) {
      const step = this.#sink(value);
      if (step) return step;
      token.check();
    }
    // A promise, as a sender has an async context of its own.
    if (!queue.end) return new Promise(this.#park);
    if (queue.end.failed) throw queue.end.cause;
  };

  readonly #park = (wake: () => void): void => {
    this.#wake = wake;
    this.#queue.receivers.append(this.#place);
    this.#onWait();
  };
}
