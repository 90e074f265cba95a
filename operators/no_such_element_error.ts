/**
 * Thrown by a terminal that needs a value, when the flow is empty.
 *
 * @category Errors and lifecycle
 */
export class NoSuchElementError extends Error {
  /** Always `"NoSuchElementError"`. */
  override readonly name = "NoSuchElementError";
}
