/**
 * Thrown by `withTimeout` and the `timeout` operator. It is an ordinary
 * failure, so it never vanishes as a cancellation would.
 */
export class TimeoutError extends Error {
  /** Always `"TimeoutError"`. */
  override readonly name = "TimeoutError";
}
