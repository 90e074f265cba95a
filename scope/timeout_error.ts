/**
 * Thrown by `withTimeout` and the `timeout` operator. It counts as a failure
 * and not as a cancellation, so it is never silently ignored.
 *
 * @category Errors and lifecycle
 */
export class TimeoutError extends Error {
  /** Always `"TimeoutError"`. */
  override readonly name = "TimeoutError";
}
