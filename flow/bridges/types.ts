import type { Flow } from "../_flow.ts";

/** The receiving side of an Observable. */
export interface Observer<in T> {
  /** Takes a value. */
  next(value: T): void;
  /** Takes the failure that ends the Observable. */
  error(error: unknown): void;
  /** Learns that the Observable has ended well. */
  complete(): void;
}

/** The part of an RxJS or a web `Observable` that a flow needs. */
export interface Subscribable<T> {
  /** Starts it. A web `Observable` is stopped by a signal, others by the result. */
  subscribe(observer: Observer<T>): { unsubscribe(): void } | void;
  /** Never called. It lets `T` be inferred where `subscribe` is overloaded. */
  forEach?(action: (value: T) => void, ...rest: never[]): unknown;
}

/** @internal */
interface StoreLike<T> {
  subscribe(run: (value: T) => void): () => void;
}

/** The buffer behind a source that cannot be held back. */
export interface BacklogOptions {
  /** How many values wait for a busy collector: 1024 by default, or `Infinity`. */
  readonly capacity?: number | undefined;
  /** What a full buffer drops. Left out, the flow fails after the backlog. */
  readonly overflow?: "dropOldest" | "dropLatest" | undefined;
}

/** Whatever can stand for a flow. Node streams are async iterables. */
export type FlowInput<T> =
  | Flow<T>
  | Iterable<T>
  | AsyncIterable<T>
  | ReadableStream<T>
  | Subscribable<T>
  | StoreLike<T>;
