import { tokenOf } from "../_core/context.ts";
import { reasonOrDefault } from "../_core/failure.ts";
import { INSPECT, print, type Printer } from "../_core/inspect.ts";
import { NONE } from "../_core/none.ts";
import { defineMembers, staticBlock } from "../_core/static_block.ts";
import type { WaitOptions } from "../_core/types.ts";
import { waitFor } from "../_core/waiter.ts";
import { coroutineOf } from "../scope/_coroutine.ts";
import type { Scope } from "../scope/types.ts";
import { FanOut, subscriberOptions } from "./_fan_out.ts";
import {
  forwardingProducer,
  startProducer,
  toProducerScope,
} from "./_producer.ts";
import { queueOf, sendEndOf, sendEnds } from "./_registry.ts";
import { addCloseHandler, sendAsPromise, trySend } from "./_send.ts";
import { endWith } from "./_send_end.ts";
import { consumeEach } from "./consume_each.ts";
import type {
  BroadcastOptions,
  ChannelResult,
  ProducerScope,
  ReceiveChannel,
  SendChannel,
} from "./types.ts";

/**
 * A channel that gives each value to all its subscribers. A subscriber gets the
 * values that are sent after it subscribed, and then the close. A value that is
 * sent while there is no subscriber is dropped.
 *
 * It is like a `Subject` in RxJS, but senders wait for slow subscribers.
 *
 * @example Two subscribers
 * ```ts
 * import { Broadcast } from "@coldflow/flow";
 * import { assertEquals } from "@std/assert";
 *
 * const news = new Broadcast<string>({ capacity: 8 });
 * const a = news.subscribe();
 * const b = news.subscribe();
 * await news.send("hello");
 *
 * assertEquals([await a.receive(), await b.receive()], ["hello", "hello"]);
 * ```
 *
 * @category Channels
 */
export class Broadcast<T> implements SendChannel<T> {
  readonly #fanOut: FanOut<T>;

  /** Makes a buffered or a conflated broadcast. */
  constructor(options: BroadcastOptions) {
    this.#fanOut = new FanOut<T>(
      subscriberOptions("create Broadcast", options),
    );
    sendEnds.set(this, this.#fanOut as FanOut<unknown>);
  }

  /** True once the channel is closed or cancelled. */
  get isClosedForSend(): boolean {
    return this.#fanOut.end !== undefined;
  }

  /**
   * Waits until every subscriber has room, and gives `value` to them all.
   *
   * @throws {ClosedSendChannelError} If it was closed with no cause.
   */
  send(value: T, options?: WaitOptions<null>): Promise<void> {
    return sendAsPromise(this.#fanOut, value, tokenOf("send", options));
  }

  /** Sends without waiting. If the state is not `"ok"`, the value was not sent. */
  trySend(value: T): Exclude<ChannelResult<undefined>, { state: "empty" }> {
    return trySend(this.#fanOut, value);
  }

  /**
   * Refuses later sends. Receivers still get the earlier values, and then
   * `cause` if there is one. Returns false if it was already closed.
   */
  close(cause?: unknown): boolean {
    return this.#fanOut.close(endWith(cause));
  }

  /** Calls `handler` on close or cancel, or at once if that has happened. */
  onClose(handler: (cause: unknown) => unknown): void {
    addCloseHandler(this.#fanOut, handler);
  }

  /** The latest value of a conflated broadcast, if it has had one. */
  get value(): T | undefined {
    const { latest } = this.#fanOut;
    return latest === NONE ? undefined : latest;
  }

  /**
   * Opens a subscription. Cancel it when you are done, or senders will wait for
   * it once it is full.
   */
  subscribe(): ReceiveChannel<T> {
    return this.#fanOut.subscribe();
  }

  /** Closes the broadcast, and cancels every subscription. */
  cancel(reason?: unknown): void {
    this.#fanOut.cancel(reasonOrDefault(reason));
  }

  /** @internal */
  protected static readonly setUp: void = /* @__PURE__ */ staticBlock(() => {
    defineMembers(this.prototype, {
      [Symbol.toStringTag]: "Channel",
      [INSPECT](...printer: Printer) {
        return print("Broadcast", this.#fanOut.describe(), printer);
      },
    });
  });
}

/** The members of `Broadcast` whose keys are symbols. */
export interface Broadcast<T> {
  /** `"Channel"`. The tag keeps Vue from wrapping it in a proxy. */
  get [Symbol.toStringTag](): string;
}

/**
 * Makes a `Broadcast` of the values of `source`. That is either a channel,
 * which is cancelled at the end, or a block like that of `produce`.
 *
 * It starts just after the first `subscribe()`, so subscribers that are added
 * together, with no `await` between them, all get every value. Until then,
 * `scope` cannot finish, unless the broadcast is closed or cancelled.
 *
 * @throws {Error} If `scope` has finished.
 *
 * @example Share a producer
 * ```ts
 * import { broadcast, scope } from "@coldflow/flow";
 * import { assertEquals } from "@std/assert";
 *
 * await scope(async (s) => {
 *   const news = broadcast<string>(s, ({ send }) => send("hello"), {
 *     capacity: 8,
 *   });
 *   const a = news.subscribe();
 *   const b = news.subscribe();
 *
 *   assertEquals([await a.receive(), await b.receive()], ["hello", "hello"]);
 * });
 * ```
 *
 * @category Channels
 */
export function broadcast<T>(
  scope: Scope,
  source: ReceiveChannel<T> | ((producer: ProducerScope<T>) => unknown),
  options: BroadcastOptions,
): Broadcast<T> {
  const owner = coroutineOf("broadcast", scope);
  if (typeof source !== "function") queueOf("broadcast", source);
  subscriberOptions("broadcast", options);
  const channel = new Broadcast<T>(options);
  const fanOut = sendEndOf("broadcast", channel) as FanOut<T>;
  const job = owner.child("broadcast");
  if (typeof source !== "function") job.whenEnded(() => source.cancel());
  const block = typeof source === "function"
    ? source
    : forwardingProducer<T>((send, context) =>
      consumeEach(source, send, context)
    );
  startProducer(job, fanOut, async () => {
    await waitFor(job, "a subscriber", (start) => {
      fanOut.onSubscribe = start;
      return fanOut.whenClosed(() => start());
    });
    if (!fanOut.end) await block(toProducerScope(job, fanOut));
  });
  return channel;
}
