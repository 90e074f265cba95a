import type { Awaitable, Callback, Context } from "../_core/types.ts";
import type { FlowInput } from "../flow/bridges/types.ts";

/**
 * Makes a new total from the old one and a value.
 *
 * @category Types
 */
export type Reducer<T, R> = (
  total: R,
  value: T,
  context: Context,
) => Awaitable<R>;

/**
 * The callback of a `flatMap…` operator. It may return any `FlowInput` except a
 * string, such as a flow, an array or a stream, or a promise of one.
 *
 * @category Types
 */
export type FlatMapper<T, R> = Callback<T, FlowInput<R> & object>;

/**
 * The limit of a concurrent operator.
 *
 * @category Concurrency
 */
export interface ConcurrencyOptions {
  /** How many may run at once. It has no default, and may be `Infinity`. */
  readonly concurrency: number;
}

/**
 * Options for `flatMapMerge` and `flattenMerge`.
 *
 * @category Concurrency
 */
export interface MergeOptions extends ConcurrencyOptions {
  /**
   * Whether to emit the inner flows in the order of their inputs. Each then
   * runs at most 64 values ahead, and counts towards `concurrency` until all
   * its values are emitted.
   *
   * @default {false}
   */
  readonly ordered?: boolean | undefined;
}
