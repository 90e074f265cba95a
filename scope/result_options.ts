import type { WaitOptions } from "../_core/types.ts";

/**
 * Options for `withTimeout`, `withTimeoutOrUndefined`, `raceOf` and `anyOf`.
 *
 * @category Scopes and jobs
 */
export interface ResultOptions<T> extends WaitOptions<null> {
  /**
   * Gets each result that a block returned and the caller will not get, exactly
   * once. Use it to give back a lock or to close a connection.
   *
   * It is called when every block has ended, and is awaited before the call
   * settles. Its failure is thrown in place of a result, a timeout or an abort,
   * and is attached to an earlier failure.
   */
  readonly onUndelivered?: ((result: T) => unknown) | undefined;
}
