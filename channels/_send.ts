/**
 * What a user's `SendChannel` does. These are not methods of `SendEnd`, so that
 * a bundle in which only operators send can leave them out.
 */
import { captureContext } from "../_core/async_context.ts";
import { checkFunction } from "../_core/check.ts";
import { refuseWait, rejectAfter } from "../_core/refusal.ts";
import { RESOLVED } from "../_core/step.ts";
import type { Token } from "../_core/token.ts";
import type { SendEnd } from "./_send_end.ts";
import type { ChannelResult } from "./types.ts";

/** `send`, as the promise that users get. */
export function sendAsPromise<T>(
  sendEnd: SendEnd<T>,
  value: T,
  token: Token | undefined,
): Promise<void> {
  try {
    return sendEnd.send(value, token) ?? RESOLVED;
  } catch (error) {
    if (token?.cancelled) return refuseWait(token);
    return rejectAfter(sendEnd.pauseIfRefusedOften(), error);
  }
}

export function isClosedForSend<T>(sendEnd: SendEnd<T>): boolean {
  sendEnd.tickOwner();
  return sendEnd.end !== undefined;
}

export function trySend<T>(
  sendEnd: SendEnd<T>,
  value: T,
): Exclude<ChannelResult<undefined>, { state: "empty" }> {
  sendEnd.tickOwner();
  if (sendEnd.end) return { state: "closed", cause: sendEnd.end.cause };
  return sendEnd.offer(value)
    ? { state: "ok", value: undefined }
    : { state: "full" };
}

/** Like `whenClosed`, for a user's handler, which keeps its async context. */
export function addCloseHandler<T>(
  sendEnd: SendEnd<T>,
  handler: (cause: unknown) => unknown,
): void {
  checkFunction("onClose", "handler", handler);
  const inContext = captureContext();
  sendEnd.whenClosed((cause) => inContext(() => handler(cause)));
}
