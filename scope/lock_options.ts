import type { WaitOptions } from "../_core/types.ts";

/**
 * Options for the waits of a `Mutex`, a `Semaphore` and a `RateLimiter`. To add
 * one to a context, write `{ ...ctx, priority }`.
 *
 * @category Locks and limits
 */
export interface PriorityOptions extends WaitOptions<null> {
  /**
   * A greater number goes first, and equal ones go in the order of their calls.
   * A caller with a low priority waits for as long as higher ones keep coming.
   *
   * A string is ignored, so that a `RequestInit` can serve as these options.
   *
   * @default {0}
   */
  readonly priority?: number | string | undefined;
}

/**
 * Options for the methods of a `Semaphore` and a `RateLimiter`.
 *
 * @category Locks and limits
 */
export interface WeightOptions extends PriorityOptions {
  /**
   * How many permits or turns the call stands for, such as the bytes of a file
   * or the tokens of a request. It is a positive integer.
   *
   * @default {1}
   */
  readonly weight?: number | undefined;
}

/**
 * Options for `withPermit`.
 *
 * @category Locks and limits
 */
export interface PermitOptions extends WeightOptions {
  /**
   * Calls with the same key run one at a time, in the order of the calls,
   * whatever their priorities. One that waits for its key holds no permit and
   * delays nobody. Keys are compared as a `Map` does, and `undefined` is no key.
   */
  readonly key?: unknown;
}
