import type { Context } from "../_core/types.ts";
import type { Flow } from "./_flow.ts";

/**
 * A function for `pipe` that makes a flow from a flow.
 *
 * @category Types
 */
export type Operator<T, R = T> = (source: Flow<T>) => Flow<R>;

/**
 * A function for `pipe` that collects a flow into a result.
 *
 * @category Types
 */
export type Terminal<T, R> = (source: Flow<T>) => Promise<R>;

/**
 * The type of the values of a flow. For a tuple of flows, see `ValuesOf`.
 *
 * @category Types
 */
export type ValueOf<F> = F extends Flow<infer T> ? T : never;

/**
 * The tuple of the value types of a tuple of flows.
 *
 * @category Types
 */
export type ValuesOf<F extends readonly Flow<unknown>[]> = {
  -readonly [K in keyof F]: ValueOf<F[K]>;
};

/**
 * The context of a block that emits. Its members work when destructured.
 *
 * @category Types
 */
export interface Emitter<in T> extends Context {
  /**
   * Passes a value on, and settles when the collector is done with it. Always
   * await it. It throws when the collector fails, stops or is cancelled.
   */
  readonly emit: (value: T) => Promise<void>;
  /** Emits every value of `source`. */
  readonly emitAll: (source: Flow<T>) => Promise<void>;
}
