/**
 * Thrown by a send to a channel that was closed without a cause.
 *
 * @category Channels
 */
export class ClosedSendChannelError extends Error {
  /** Always `"ClosedSendChannelError"`. */
  override readonly name = "ClosedSendChannelError";

  /** Makes the error, with a standard message unless given one. */
  constructor(message = "Cannot send: the channel is closed") {
    super(message);
  }
}

/**
 * Thrown by a receive from a drained channel that was closed without a cause.
 *
 * @category Channels
 */
export class ClosedReceiveChannelError extends Error {
  /** Always `"ClosedReceiveChannelError"`. */
  override readonly name = "ClosedReceiveChannelError";

  /** Makes the error, with a standard message unless given one. */
  constructor(message = "Cannot receive: the channel is closed") {
    super(message);
  }
}
