import { badArgument } from "../_core/check.ts";
import { type HiddenField, hiddenField } from "../_core/hidden_field.ts";
import { Queue } from "./_queue.ts";
import type { SendEnd } from "./_send_end.ts";
import type { ReceiveChannel, SendChannel } from "./types.ts";

/** The private side of each public channel and producer scope. */
export const sendEnds: HiddenField<SendEnd<unknown>> =
  /* @__PURE__ */ hiddenField();

export function sendEndOf<T>(
  name: string,
  channel: SendChannel<T>,
): SendEnd<T> {
  return sendEnds.get(channel) as SendEnd<T> | undefined ??
    badArgument(name, "channel", "a SendChannel", channel);
}

export function queueOf<T>(name: string, channel: ReceiveChannel<T>): Queue<T> {
  const queue = sendEnds.get(channel);
  return queue instanceof Queue
    ? queue
    : badArgument(name, "channel", "a ReceiveChannel", channel);
}
