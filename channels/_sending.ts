import { badArgument, checkFunction } from "../_core/check.ts";
import { tokenOf } from "../_core/context.ts";
import { captureContext } from "../_core/host.ts";
import { DONE } from "../_core/step.ts";
import type { Token } from "../_core/token.ts";
import type { WaitOptions } from "../_core/types.ts";
import type { Inlet } from "./_inlet.ts";
import { Queue } from "./_queue.ts";
import type { ChannelResult, ReceiveChannel, SendChannel } from "./types.ts";

/** The workings behind each public channel, out of its users' reach. */
export const inlets: WeakMap<object, Inlet<unknown>> =
  /* @__PURE__ */ new WeakMap();

export function inletOf<T>(name: string, channel: SendChannel<T>): Inlet<T> {
  return inlets.get(channel) as Inlet<T> | undefined ??
    badArgument(name, "channel", "a SendChannel", channel);
}

export function queueOf<T>(name: string, channel: ReceiveChannel<T>): Queue<T> {
  const queue = inlets.get(channel);
  return queue instanceof Queue
    ? queue
    : badArgument(name, "channel", "a ReceiveChannel", channel);
}

/** `Inlet.send` as the promise that users get, with no closure per value. */
export function sendTo<T>(
  inlet: Inlet<T>,
  value: T,
  token: Token | undefined,
): Promise<void> {
  try {
    return inlet.send(value, token) ?? DONE;
  } catch (error) {
    return Promise.reject(error);
  }
}

/**
 * The members of {@linkcode SendChannel}, for every kind of channel.
 *
 * @internal
 */
export class Sending<T> implements SendChannel<T> {
  readonly #inlet: Inlet<T>;

  /** @internal */
  constructor(inlet: Inlet<T>) {
    this.#inlet = inlet;
    inlets.set(this, inlet as Inlet<unknown>);
  }

  /** Keeps Vue from wrapping a channel in a proxy, which has no private members. */
  get [Symbol.toStringTag](): string {
    return "Channel";
  }

  /** True once the channel is closed or cancelled. */
  get isClosedForSend(): boolean {
    return this.#inlet.end !== undefined;
  }

  /** Waits until a receiver or the buffer takes `value`. */
  send(value: T, options?: WaitOptions): Promise<void> {
    return sendTo(this.#inlet, value, tokenOf("send", options));
  }

  /** Sends without waiting. A refused value stays the caller's. */
  trySend(value: T): Exclude<ChannelResult<undefined>, { state: "empty" }> {
    const { end } = this.#inlet;
    if (end) return { state: "closed", cause: end.cause };
    return this.#inlet.offer(value)
      ? { state: "ok", value: undefined }
      : { state: "full" };
  }

  /** Refuses later sends, and lets receivers drain the earlier ones. */
  close(cause?: unknown): boolean {
    return this.#inlet.close({ failed: cause !== undefined, cause });
  }

  /** Calls `handler` on close or cancel, or at once if that has happened. */
  onClose(handler: (cause: unknown) => unknown): void {
    checkFunction("onClose", "handler", handler);
    const inContext = captureContext();
    this.#inlet.whenClosed((cause) => inContext(() => handler(cause)));
  }
}
