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
import { Ring } from "../_core/ring.ts";
import { noop, type Sink } from "../_core/step.ts";
import type { Token } from "../_core/token.ts";
import { Drain, type Receiver } from "./_drain.ts";
import { type End, SendEnd } from "./_send_end.ts";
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

  /**
   * Passes values to `sink` until the end, and throws the cause of a failure.
   * `onPark` is called whenever it has to wait for a value.
   */
  drain(sink: Sink<T>, token: Token, onPark = noop): Promise<void> {
    token.stage?.describe({ waitsForEvents: true });
    const pause = this.pauseIfRefusedOften();
    const draining = new Drain(this, sink, token, onPark).start();
    return pause ? draining.finally(() => pause) : draining;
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
