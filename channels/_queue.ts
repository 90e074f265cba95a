import {
  badArgument,
  checkChoice,
  checkCount,
  checkOptionalFunction,
  checkOptions,
} from "../_core/check.ts";
import { callSafely, reportUncaught } from "../_core/failure.ts";
import { List, listValues } from "../_core/list.ts";
import { NONE } from "../_core/none.ts";
import { refuseWait } from "../_core/refusal.ts";
import { Ring } from "../_core/ring.ts";
import { noop, type Sink } from "../_core/step.ts";
import type { Token } from "../_core/token.ts";
import { Waiter, waitFor } from "../_core/waiter.ts";
import { Drain, type Received, type Receiver } from "./_drain.ts";
import { type End, SendEnd } from "./_send_end.ts";
import { ClosedReceiveChannelError } from "./errors.ts";
import type { ChannelOptions, Overflow } from "./types.ts";

/** Checks a buffer's size and policy for the function `name`. */
export function checkOverflow(
  name: string,
  argument: string,
  capacity: number,
  overflow: Overflow,
): void {
  checkCount(name, argument, capacity);
  checkChoice(name, "overflow", overflow, [
    "suspend",
    "dropOldest",
    "dropLatest",
  ]);
  if (capacity === 0 && overflow !== "suspend") {
    badArgument(
      name,
      argument,
      `at least 1 with overflow "${overflow}"`,
      capacity,
      RangeError,
    );
  }
}

export function checkChannelOptions<T>(
  name: string,
  options: ChannelOptions<T> | undefined,
): void {
  checkOptions(name, options);
  const { capacity = 0, overflow = "suspend", onUndelivered } = options ?? {};
  checkOverflow(name, "capacity", capacity, overflow);
  checkOptionalFunction(name, "onUndelivered", onUndelivered);
}

/**
 * The buffer between producers and consumers, under every channel and every
 * concurrent operator. Receivers wait only while it is empty, and senders only
 * while it is full.
 */
export class Queue<T> extends SendEnd<T> {
  readonly receivers: List<Receiver<T>> = new List();
  /** Tells the queue's owner that there is room again. */
  onTake: (() => void) | undefined;
  /** Gets what `onUndelivered` throws. */
  onError: (error: unknown) => void = reportUncaught;
  readonly #buffer = new Ring<T>();
  readonly #capacity: number;
  readonly #overflow: Overflow;
  readonly #onUndelivered: ChannelOptions<T>["onUndelivered"];

  constructor(options: ChannelOptions<T> = {}) {
    super();
    this.#capacity = options.capacity ?? 0;
    this.#overflow = options.overflow ?? "suspend";
    this.#onUndelivered = options.onUndelivered;
  }

  /** How many values are buffered. Those of waiting senders are not. */
  get size(): number {
    return this.#buffer.size;
  }

  get hasValue(): boolean {
    return this.#buffer.size > 0 || !this.senders.isEmpty;
  }

  get isFull(): boolean {
    return this.#buffer.size >= this.#capacity && this.#overflow === "suspend";
  }

  /** What a receive from the drained channel throws. */
  get receiveError(): unknown {
    return this.end!.failed ? this.end!.cause : new ClosedReceiveChannelError();
  }

  override describe(): object {
    return {
      ...super.describe(),
      waitingReceivers: listValues(this.receivers).length,
      capacity: this.#capacity,
      buffered: this.#buffer.toArray(),
    };
  }

  offer(value: T): boolean {
    if (!this.receivers.isEmpty) {
      this.receivers.shift()!.resolve({ state: "ok", value });
    } else if (this.#buffer.size < this.#capacity) {
      this.#buffer.push(value);
    } else if (this.#overflow === "dropOldest") {
      this.#buffer.push(value);
      this.undeliver(this.#buffer.shift());
    } else if (this.#overflow === "dropLatest") {
      this.undeliver(value);
    } else return false;
    return true;
  }

  undeliver(value: T): void {
    if (this.#onUndelivered) {
      callSafely(this.#onUndelivered, value, this.onError);
    }
  }

  /** Waits until the buffer has accepted the senders that are waiting now. */
  async waitForRoom(token: Token): Promise<void> {
    for (
      let n = listValues(this.senders).length;
      n > 0 && !this.senders.isEmpty;
      n--
    ) {
      await waitFor(
        token,
        "room in a buffer",
        (done) => void (this.onTake = done),
      );
    }
  }

  /**
   * Takes the next value, and moves the first waiting sender's into the buffer.
   */
  poll(): T | typeof NONE {
    if (!this.senders.isEmpty) {
      const sender = this.senders.shift()!;
      this.#buffer.push(sender.value);
      sender.resolve();
    }
    if (this.#buffer.size === 0) return NONE;
    const value = this.#buffer.shift();
    this.onTake?.();
    return value;
  }

  /** Returns `first` and the values that need no wait, up to `max` in all. */
  batch(first: T, max: number): T[] {
    const values = [first];
    while (values.length < max && this.hasValue) values.push(this.poll() as T);
    return values;
  }

  /** The next value or the end, or nothing if a receiver would have to wait. */
  tryReceive(): Received<T> | undefined {
    const value = this.poll();
    if (value !== NONE) return { state: "ok", value };
    return this.end && { state: "closed", cause: this.end.cause };
  }

  receive(token: Token | undefined): Received<T> | Promise<Received<T>> {
    if (token?.cancelled) return refuseWait(token);
    const result = this.tryReceive();
    if (result) return result;
    const receiver = new Waiter<Received<T>>(token, "receive");
    receiver.registration = this.receivers.add(receiver);
    return receiver.promise;
  }

  /** `receive` and `unwrap` in one promise, for an open queue with no value. */
  receiveValue(token: Token | undefined): Promise<T> {
    const waiter = new Waiter<T>(token, "receive");
    if (token?.cancelled) return waiter.promise;
    waiter.registration = this.receivers.add({
      resolve: (result) =>
        result.state === "ok"
          ? waiter.resolve(result.value)
          : waiter.reject(this.receiveError),
    });
    return waiter.promise;
  }

  /** Returns the value of a result, or throws if the channel has ended. */
  unwrap(result: Received<T>): T {
    if (result.state === "ok") return result.value;
    throw this.receiveError;
  }

  /**
   * Passes values to `sink` until the end, and throws the cause of a failure.
   * `onPark` is called whenever it has to wait for a value.
   */
  drain(sink: Sink<T>, token: Token, onPark = noop): Promise<void> {
    token.stage?.describe({ waitsForEvents: true });
    return new Drain(this, sink, token, onPark).start();
  }

  protected notifyReceivers({ cause }: End): void {
    for (let next; (next = this.receivers.shift());) {
      next.resolve({ state: "closed", cause });
    }
  }

  protected discard(): void {
    const values = this.#buffer.toArray();
    while (this.#buffer.size > 0) this.#buffer.shift();
    for (const value of values) this.undeliver(value);
  }
}
