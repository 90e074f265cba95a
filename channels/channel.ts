import { checkLimit } from "../_core/check.ts";
import { tokenOf } from "../_core/context.ts";
import { DISPOSE } from "../_core/dispose.ts";
import { reasonOrDefault } from "../_core/failure.ts";
import { INSPECT, print, type Printer } from "../_core/inspect.ts";
import { NONE } from "../_core/none.ts";
import { defineMembers, staticBlock } from "../_core/static_block.ts";
import { after } from "../_core/step.ts";
import type { Token } from "../_core/token.ts";
import type { WaitOptions } from "../_core/types.ts";
import type { ValueIterator } from "../_core/value_iterator.ts";
import { checkChannelOptions, Queue } from "./_queue.ts";
import {
  receive,
  receiveValue,
  takeBatch,
  tryReceive,
  unwrap,
} from "./_receive.ts";
import { sendEnds } from "./_registry.ts";
import {
  addCloseHandler,
  isClosedForSend,
  sendAsPromise,
  trySend,
} from "./_send.ts";
import { endWith } from "./_send_end.ts";
import { valuesOf } from "./_values.ts";
import type {
  ChannelOptions,
  ChannelResult,
  ReceiveChannel,
  SendChannel,
} from "./types.ts";

/**
 * A queue between any number of senders and receivers, first come first served.
 * Each value that it accepts is received once, or passed to `onUndelivered`.
 *
 * @example Close, then drain
 * ```ts
 * import { Channel } from "@coldflow/flow";
 * import { assertEquals } from "@std/assert";
 *
 * const channel = new Channel<string>({ capacity: 2 });
 * await channel.send("a");
 * await channel.send("b");
 * channel.close();
 *
 * const seen = [];
 * for await (const value of channel) seen.push(value);
 * assertEquals(seen, ["a", "b"]);
 * ```
 *
 * @category Channels
 */
export class Channel<T> implements SendChannel<T>, ReceiveChannel<T> {
  readonly #queue: Queue<T>;

  /** Makes a channel, by default one with no buffer. */
  constructor(options?: ChannelOptions<T>) {
    checkChannelOptions("create Channel", options);
    this.#queue = new Queue(options);
    sendEnds.set(this, this.#queue as Queue<unknown>);
  }

  /** True once the channel is closed or cancelled. */
  get isClosedForSend(): boolean {
    return isClosedForSend(this.#queue);
  }

  /**
   * Waits until a receiver or the buffer takes `value`.
   *
   * @throws {ClosedSendChannelError} If it was closed with no cause.
   */
  send(value: T, options?: WaitOptions<null>): Promise<void> {
    this.#queue.tickOwner();
    return sendAsPromise(this.#queue, value, tokenOf("send", options));
  }

  /** Sends without waiting. If the state is not `"ok"`, the value was not sent. */
  trySend(value: T): Exclude<ChannelResult<undefined>, { state: "empty" }> {
    return trySend(this.#queue, value);
  }

  /**
   * Refuses later sends. Receivers still get the earlier values, and then
   * `cause` if there is one. Returns false if it was already closed.
   */
  close(cause?: unknown): boolean {
    return this.#queue.close(endWith(cause));
  }

  /** Calls `handler` on close or cancel, or at once if that has happened. */
  onClose(handler: (cause: unknown) => unknown): void {
    addCloseHandler(this.#queue, handler);
  }

  /** True once the channel is closed and has nothing left to give. */
  get isClosedForReceive(): boolean {
    return this.isClosedForSend && !this.#queue.hasValue;
  }

  /** True when `receive` would wait. It is false for a closed channel. */
  get isEmpty(): boolean {
    return !this.isClosedForSend && !this.#queue.hasValue;
  }

  /** How many values are buffered. The values of waiting senders do not count. */
  get size(): number {
    return this.#queue.size;
  }

  /**
   * Waits for the next value. Once the channel is closed and drained, it rejects
   * with the cause of the close.
   *
   * @throws {ClosedReceiveChannelError} If it was closed with no cause.
   */
  receive(options?: WaitOptions<null>): Promise<T> {
    const token = tokenOf("receive", options);
    const value = token?.cancelled ? NONE : this.#queue.poll();
    if (value !== NONE) return Promise.resolve(value);
    const queue = this.#queue;
    // A queue that is both empty and full has a capacity of 0.
    return queue.isFull && !queue.end
      ? receiveValue(queue, token)
      : this.#wait(token);
  }

  // This wakes one microtask later than `receiveValue`. Meanwhile the sender fills
  // the buffer, so the next receives do not wait (benchmark `channel`).
  async #wait(token: Token | undefined): Promise<T> {
    return unwrap(this.#queue, await receive(this.#queue, token));
  }

  /** Takes the next value without waiting. */
  tryReceive(): Exclude<ChannelResult<T>, { state: "full" }> {
    this.#queue.tickOwner();
    return tryReceive(this.#queue) ?? { state: "empty" };
  }

  /** Like `receive`, but resolves to `{ state: "closed" }` at the channel's end. */
  receiveCatching(
    options?: WaitOptions<null>,
  ): Promise<Exclude<ChannelResult<T>, { state: "empty" | "full" }>> {
    return Promise.resolve(
      receive(this.#queue, tokenOf("receiveCatching", options)),
    );
  }

  /** Waits for one value, and takes up to `max` of those that are ready. */
  receiveMany(max: number, options?: WaitOptions<null>): Promise<T[]> {
    checkLimit("receiveMany", "max", max);
    const queue = this.#queue;
    const first = receive(queue, tokenOf("receiveMany", options));
    // Values that are ready are taken at once, ahead of any later receiver.
    return new Promise((resolve) =>
      resolve(after(first, (it) => takeBatch(queue, unwrap(queue, it), max)))
    );
  }

  /** Closes the channel, discards its values and fails its waiting senders. */
  cancel(reason?: unknown): void {
    this.#queue.cancel(reasonOrDefault(reason));
  }

  /** An iterator that takes a signal. The channel stays open if the loop ends early. */
  values(options?: WaitOptions<null>): ValueIterator<T> {
    return valuesOf(this.#queue, tokenOf("values", options));
  }

  /** @internal */
  protected static readonly setUp: void = /* @__PURE__ */ staticBlock(() => {
    defineMembers(this.prototype, {
      [Symbol.toStringTag]: "Channel",
      [Symbol.asyncIterator]() {
        return this.values();
      },
      [DISPOSE]() {
        this.cancel();
      },
      [INSPECT](...printer: Printer) {
        return print("Channel", this.#queue.describe(), printer);
      },
    });
  });
}

/** The members of `Channel` whose keys are symbols. */
export interface Channel<T> {
  /** `"Channel"`. The tag keeps Vue from wrapping it in a proxy. */
  get [Symbol.toStringTag](): string;
  /** The same as `values()`. */
  [Symbol.asyncIterator](): ValueIterator<T>;
  /** Cancels the channel. */
  [DISPOSE](): void;
}
