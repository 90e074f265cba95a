/** Thrown by a terminal that needs a value, when the flow is empty. */
export class NoSuchElementError extends Error {
  /** Always `"NoSuchElementError"`. */
  override readonly name = "NoSuchElementError";
}
