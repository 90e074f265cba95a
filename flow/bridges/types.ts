import type { Flow } from "../_flow.ts";

/**
 * The receiving side of an Observable.
 *
 * @category Bridges
 */
export interface Observer<in T> {
  /** Takes a value. */
  next(value: T): void;
  /** Takes the failure that ends the Observable. */
  error(error: unknown): void;
  /** Is called when the Observable ends with no failure. */
  complete(): void;
}

/**
 * The part of an RxJS or a web `Observable` that a flow needs.
 *
 * @category Bridges
 */
export interface Subscribable<T> {
  /** Starts it. The result stops it, except that a web `Observable` uses a signal. */
  subscribe(observer: Observer<T>): { unsubscribe(): void } | void;
  /** Never called. It lets `T` be inferred where `subscribe` is overloaded. */
  forEach?(action: (value: T) => void, ...rest: never[]): unknown;
}

/** @internal */
interface StoreLike<T> {
  subscribe(run: (value: T) => void): () => void;
}

/**
 * The buffer for a source that cannot be slowed down, such as events.
 *
 * @category Bridges
 */
export interface BacklogOptions {
  /**
   * How many values may wait for a busy collector. It may be `Infinity`.
   *
   * @default {1024}
   */
  readonly capacity?: number | undefined;
  /**
   * Which value a full buffer drops. If this is left out, the flow emits the
   * buffered values and then fails.
   */
  readonly overflow?: "dropOldest" | "dropLatest" | undefined;
}

/**
 * How long a collection waits for a stream or an async iterator to close.
 *
 * @category Bridges
 */
export interface CloseOptions {
  /**
   * The longest wait for a close, in milliseconds. After it the collection
   * settles as if the close had succeeded. If the close fails later, its error
   * is reported as uncaught. `through` gives each side of a web pair this long.
   *
   * If this is left out, the first close that takes five seconds prints a
   * warning. Pass `Infinity` to wait without one.
   *
   * @default {Infinity}
   */
  readonly closeTimeout?: number | undefined;
}

/**
 * Anything that can be read as a flow. Node streams are async iterables.
 *
 * @category Bridges
 */
export type FlowInput<T> =
  | Flow<T>
  | Iterable<T>
  | AsyncIterable<T>
  | ReadableStream<T>
  | Subscribable<T>
  | StoreLike<T>;
