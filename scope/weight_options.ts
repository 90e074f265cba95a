import type { WaitOptions } from "../_core/types.ts";

/**
 * Options for the methods of a `Semaphore` and a `RateLimiter`. To add a weight
 * to a context, write `{ ...ctx, weight }`.
 *
 * @category Locks and limits
 */
export interface WeightOptions extends WaitOptions<null> {
  /**
   * How many permits or turns the call stands for, such as the bytes of a file
   * or the tokens of a request. It is a positive integer.
   *
   * @default {1}
   */
  readonly weight?: number | undefined;
}
