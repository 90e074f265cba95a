import { checkFunction } from "../scope/_check.ts";
import { coroutineOf } from "../scope/_coroutine.ts";
import type { Scope } from "../scope/scope.ts";
import { startProducer, toProducerScope } from "./_producer.ts";
import { checkChannelOptions } from "./_queue.ts";
import { queueOf } from "./_sending.ts";
import { Channel } from "./channel.ts";
import type { ChannelOptions, ReceiveChannel, SendChannel } from "./types.ts";

/**
 * A scope that is also the sending end of a channel. Its `send` is cancelled
 * with it, and its members work when destructured.
 */
export interface ProducerScope<in T> extends Scope, SendChannel<T> {
  /**
   * Waits until the channel is closed, or rejects when the producer is
   * cancelled. Either way it first runs `cleanup` and waits for it.
   */
  awaitClose(cleanup?: () => unknown): Promise<void>;
}

/**
 * Launches `block` in `scope`, and returns the channel that it sends to. The
 * channel closes when the block and its jobs end, and cancelling it cancels
 * them. A failure closes it with that cause and fails the scope.
 *
 * @example An endless producer
 * ```ts
 * import { produce, scope } from "@coldflow/flow";
 * import { assertEquals } from "@std/assert";
 *
 * await scope(async (s) => {
 *   using numbers = produce<number>(s, async ({ send }) => {
 *     for (let n = 1;; n++) await send(n);
 *   });
 *
 *   assertEquals(await numbers.receive(), 1);
 *   assertEquals(await numbers.receive(), 2);
 * });
 * ```
 */
export function produce<T>(
  scope: Scope,
  block: (producer: ProducerScope<T>) => unknown,
  options?: ChannelOptions<T>,
): ReceiveChannel<T> {
  const owner = coroutineOf("produce", scope);
  checkFunction("produce", "block", block);
  checkChannelOptions("produce", options);
  const channel = new Channel(options);
  const queue = queueOf("produce", channel);
  const job = owner.child("produce");
  startProducer(job, queue, () => block(toProducerScope(job, queue)));
  return channel;
}
