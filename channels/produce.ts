import { checkFunction } from "../_core/check.ts";
import { coroutineOf } from "../scope/_coroutine.ts";
import type { Scope } from "../scope/types.ts";
import { startProducer, toProducerScope } from "./_producer.ts";
import { checkChannelOptions } from "./_queue.ts";
import { queueOf } from "./_registry.ts";
import { Channel } from "./channel.ts";
import type { ChannelOptions, ProducerScope, ReceiveChannel } from "./types.ts";

/**
 * Launches `block` in `scope`, and returns the channel that it sends to. The
 * channel closes when the block and its jobs have ended, and cancelling the
 * channel cancels them. If the block fails, the channel closes with that error,
 * and the scope fails.
 *
 * @throws {Error} If `scope` has finished.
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
 *
 * @category Channels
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
