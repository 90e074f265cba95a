import type { WaitOptions } from "../_core/types.ts";
import type { Scope } from "../scope/types.ts";

/** What a full buffer does with one more value. */
export type Overflow = "suspend" | "dropOldest" | "dropLatest";

/** How a channel buffers. */
export interface ChannelOptions<T> {
  /**
   * How many values wait without holding up their senders: 0 by default, which
   * makes sender and receiver meet. It may be `Infinity`.
   */
  readonly capacity?: number | undefined;
  /** `"suspend"` by default. A dropping policy needs a capacity. */
  readonly overflow?: Overflow | undefined;
  /**
   * Gets each value that was sent but will never be received, exactly once:
   * dropped, discarded by `cancel`, or left over from a failed `send`.
   */
  readonly onUndelivered?: ((value: T) => unknown) | undefined;
}

/** The outcome of a channel operation that does not throw, told by `state`. */
export type ChannelResult<T> =
  | { readonly state: "ok"; readonly value: T }
  | { readonly state: "empty" }
  | { readonly state: "full" }
  | { readonly state: "closed"; readonly cause: unknown };

/** The sending end of a channel. */
export interface SendChannel<in T> {
  /** True once the channel is closed or cancelled. */
  readonly isClosedForSend: boolean;
  /**
   * Waits until a receiver or the buffer takes `value`. If it rejects, the
   * value was not sent and goes to `onUndelivered`.
   */
  send(value: T, options?: WaitOptions): Promise<void>;
  /** Sends without waiting. A refused value stays the caller's. */
  trySend(value: T): Exclude<ChannelResult<undefined>, { state: "empty" }>;
  /**
   * Refuses later sends. Receivers still get buffered values and those of
   * waiting senders, then `cause` if there is one. False if already closed.
   */
  close(cause?: unknown): boolean;
  /** Calls `handler` on close or cancel, or at once if that has happened. */
  onClose(handler: (cause: unknown) => unknown): void;
}

/** The receiving end of a channel. Leaving a `for await` loop leaves it open. */
export interface ReceiveChannel<out T> extends AsyncIterable<T>, Disposable {
  /** True once the channel is closed and has nothing left to give. */
  readonly isClosedForReceive: boolean;
  /** True when `receive` would wait, so not for a closed channel. */
  readonly isEmpty: boolean;
  /** Waits for the next value. Rejects once the channel is closed and drained. */
  receive(options?: WaitOptions): Promise<T>;
  /** Takes the next value without waiting. */
  tryReceive(): Exclude<ChannelResult<T>, { state: "full" }>;
  /** Like `receive`, but gives the channel's end as a result. */
  receiveCatching(
    options?: WaitOptions,
  ): Promise<Exclude<ChannelResult<T>, { state: "empty" | "full" }>>;
  /** Waits for one value, and takes up to `max` of those that are ready. */
  receiveMany(max: number, options?: WaitOptions): Promise<T[]>;
  /** The iterator for `for await`, with a signal. */
  values(
    options?: WaitOptions,
  ): AsyncIterableIterator<T, undefined> & AsyncDisposable;
  /** Closes the channel, discards its values and fails its waiting senders. */
  cancel(reason?: unknown): void;
}

/**
 * A scope that is also the sending end of a channel. Its `send` is cancelled
 * with it, and its members work when destructured.
 */
export interface ProducerScope<in T> extends Scope, SendChannel<T> {
  /**
   * Waits until the channel is closed, or rejects when the producer is
   * cancelled. Either way it first runs `cleanup` and waits for it.
   */
  awaitClose(cleanup?: () => unknown): Promise<void>;
}

/**
 * Either how far a subscriber may fall behind before senders wait, at least 1,
 * or `conflated`: nobody waits, and a subscriber gets the latest value.
 */
export type BroadcastOptions = { readonly capacity: number } | {
  readonly conflated: true;
};

/** One branch of a `select`, whose handler gives an `R`. */
export interface SelectClause<out R> {
  /** Carries the handler's type. It does not exist at run time. */
  readonly "~result": R;
}
