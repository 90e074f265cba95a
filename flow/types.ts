import type { Context } from "../scope/context.ts";
import type { Flow } from "./_core.ts";

/** A step of `pipe` that makes a flow from a flow. */
export type Operator<T, R = T> = (source: Flow<T>) => Flow<R>;

/** A step of `pipe` that collects a flow into a result. */
export type Terminal<T, R> = (source: Flow<T>) => Promise<R>;

/** The type of the values of a flow. For a tuple of flows, see `ValuesOf`. */
export type ValueOf<F> = F extends Flow<infer T> ? T : never;

/** The tuple of the value types of a tuple of flows. */
export type ValuesOf<F extends readonly Flow<unknown>[]> = {
  -readonly [K in keyof F]: ValueOf<F[K]>;
};

/** The context of a block that emits. Its members work when destructured. */
export interface Emitter<in T> extends Context {
  /**
   * Passes a value on, and settles when the collector is done with it. Always
   * await it. It throws when the collector fails, stops or is cancelled.
   */
  readonly emit: (value: T) => Promise<void>;
  /** Emits every value of `source`. */
  readonly emitAll: (source: Flow<T>) => Promise<void>;
}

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
  | Subscribable<T>;
