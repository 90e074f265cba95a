import type { DisposableLike } from "../_core/dispose.ts";
import type { WaitOptions } from "../_core/types.ts";
import type { ValueIterator } from "../_core/value_iterator.ts";
import type { Scope } from "../scope/types.ts";

/**
 * What a full buffer does with one more value. `"suspend"` makes the sender
 * wait, `"dropOldest"` drops the oldest buffered value, and `"dropLatest"`
 * drops the new one.
 *
 * @category Channels
 */
export type Overflow = "suspend" | "dropOldest" | "dropLatest";

/**
 * How a channel buffers.
 *
 * @category Channels
 */
export interface ChannelOptions<T> {
  /**
   * How many values are buffered before senders must wait. With 0, each `send`
   * waits for a receiver. It may be `Infinity`.
   *
   * @default {0}
   */
  readonly capacity?: number | undefined;
  /**
   * What a full buffer does. To drop values, the capacity must be at least 1.
   *
   * @default {"suspend"}
   */
  readonly overflow?: Overflow | undefined;
  /**
   * Is called once for each value that was sent but will never be received: it
   * was dropped, or discarded by `cancel`, or its `send` failed.
   */
  readonly onUndelivered?: ((value: T) => unknown) | undefined;
}

/**
 * The result of a channel operation that does not throw. Check its `state`.
 *
 * @category Channels
 */
export type ChannelResult<T> =
  | { readonly state: "ok"; readonly value: T }
  | { readonly state: "empty" }
  | { readonly state: "full" }
  | { readonly state: "closed"; readonly cause: unknown };

/**
 * The sending end of a channel.
 *
 * @category Channels
 */
export interface SendChannel<in T> {
  /** True once the channel is closed or cancelled. */
  readonly isClosedForSend: boolean;
  /**
   * Waits until a receiver or the buffer takes `value`. If it rejects, the
   * value was not sent and goes to `onUndelivered`.
   *
   * @throws {ClosedSendChannelError} As a rejection, if the channel was closed
   * with no cause. If it has a cause, that is the rejection.
   */
  send(value: T, options?: WaitOptions<null>): Promise<void>;
  /**
   * Sends without waiting. If the state is not `"ok"`, the value was not sent,
   * and does not go to `onUndelivered`. It is `"ok"` even if `overflow` drops
   * the value.
   */
  trySend(value: T): Exclude<ChannelResult<undefined>, { state: "empty" }>;
  /**
   * Refuses later sends. Receivers still get the buffered values and those of
   * waiting senders, and then `cause` if there is one. Returns false if the
   * channel was already closed.
   */
  close(cause?: unknown): boolean;
  /** Calls `handler` on close or cancel, or at once if that has happened. */
  onClose(handler: (cause: unknown) => unknown): void;
}

/**
 * The receiving end of a channel. Leaving a `for await` loop leaves it open.
 *
 * @category Channels
 */
export interface ReceiveChannel<out T>
  extends AsyncIterable<T>, DisposableLike {
  /** True once the channel is closed and has nothing left to give. */
  readonly isClosedForReceive: boolean;
  /** True when `receive` would wait. It is false for a closed channel. */
  readonly isEmpty: boolean;
  /**
   * How many values are buffered. Every channel that the library makes has it.
   * It is optional so that your own implementations need not.
   */
  readonly size?: number;
  /**
   * Waits for the next value.
   *
   * @throws {ClosedReceiveChannelError} As a rejection, if the channel was
   * closed with no cause and has no values left. If it has a cause, that is the
   * rejection.
   */
  receive(options?: WaitOptions<null>): Promise<T>;
  /** Takes the next value without waiting. */
  tryReceive(): Exclude<ChannelResult<T>, { state: "full" }>;
  /** Like `receive`, but gives the channel's end as a result. */
  receiveCatching(
    options?: WaitOptions<null>,
  ): Promise<Exclude<ChannelResult<T>, { state: "empty" | "full" }>>;
  /** Waits for one value, and takes up to `max` of those that are ready. */
  receiveMany(max: number, options?: WaitOptions<null>): Promise<T[]>;
  /** The iterator for `for await`, with a signal. */
  values(options?: WaitOptions<null>): ValueIterator<T>;
  /** Closes the channel, discards its values and fails its waiting senders. */
  cancel(reason?: unknown): void;
}

/**
 * A scope that is also the sending end of a channel. Its `send` is cancelled
 * with it, and its members work when destructured.
 *
 * @category Channels
 */
export interface ProducerScope<in T> extends Scope, SendChannel<T> {
  // These are properties for the same reasons as those of `Scope`.

  /** Waits until a receiver or the buffer takes the value. See {@linkcode SendChannel.send}. */
  send: SendChannel<T>["send"];
  /** Sends without waiting. See {@linkcode SendChannel.trySend}. */
  trySend: SendChannel<T>["trySend"];
  /** Refuses later sends. See {@linkcode SendChannel.close}. */
  close: SendChannel<T>["close"];
  /** Calls the handler on close or cancel, or at once if that has happened. */
  onClose: SendChannel<T>["onClose"];
  /**
   * Waits until the channel is closed, or rejects when the producer is
   * cancelled. Either way it first runs `cleanup` and waits for it.
   */
  awaitClose: { method(cleanup?: () => unknown): Promise<void> }["method"];
}

/**
 * How a broadcast buffers. `capacity`, at least 1, is how many values a
 * subscriber may fall behind before senders wait. With `conflated`, senders
 * never wait, and a slow subscriber gets only the latest value.
 *
 * @category Channels
 */
export type BroadcastOptions = { readonly capacity: number } | {
  readonly conflated: true;
};

/**
 * One branch of a `select`, whose handler gives an `R`.
 *
 * @category Channels
 */
export interface SelectClause<out R> {
  /** Carries the handler's type. It does not exist at run time. */
  readonly "~result": R;
}
