import type { Awaitable, Callback, Context } from "../_core/types.ts";
import type { FlowInput } from "../flow/bridges/types.ts";

/** Makes a new total from the old one and a value. */
export type Reducer<T, R> = (
  total: R,
  value: T,
  context: Context,
) => Awaitable<R>;

/** What a `flatMap…` callback makes of a value: any flow input but a string. */
export type FlatMapper<T, R> = Callback<T, FlowInput<R> & object>;

/** The limit of a concurrent operator. */
export interface ConcurrencyOptions {
  /** How many may run at once. It has no default, and may be `Infinity`. */
  readonly concurrency: number;
}

/** Options for `flatMapMerge` and `flattenMerge`. */
export interface MergeOptions extends ConcurrencyOptions {
  /**
   * Emits the inner flows in the order of their inputs. Each then runs at most
   * 64 values ahead, and keeps its place until its values are out. False by default.
   */
  readonly ordered?: boolean | undefined;
}
