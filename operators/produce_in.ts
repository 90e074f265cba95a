import { startProducer } from "../channels/_producer.ts";
import { queueOf } from "../channels/_registry.ts";
import { Channel } from "../channels/channel.ts";
import type { ReceiveChannel } from "../channels/types.ts";
import { bufferOf, forCollection, producerOf } from "../flow/_buffered.ts";
import type { Flow } from "../flow/_flow.ts";
import { coroutineOf } from "../scope/_coroutine.ts";
import type { Scope } from "../scope/types.ts";

/**
 * Collects the flow into a channel, as `produce` would. The channel has a
 * buffer of 64, unless a `buffer` just before this sets another.
 *
 * @throws {Error} If `scope` has finished.
 *
 * @example Pull from a flow
 * ```ts
 * import { produceIn, range, scope } from "@coldflow/flow";
 * import { assertEquals } from "@std/assert";
 *
 * await scope(async (s) => {
 *   using numbers = range(1, Infinity).pipe(produceIn(s));
 *
 *   assertEquals(await numbers.receiveMany(3), [1, 2, 3]);
 * });
 * ```
 *
 * @category Channels
 */
export function produceIn<T>(
  scope: Scope,
): (source: Flow<T>) => ReceiveChannel<T> {
  const owner = coroutineOf("produceIn", scope);
  return (source) => {
    const { producer = producerOf(source), options = {} } = bufferOf(source) ??
      {};
    const channel = new Channel(forCollection(options));
    const queue = queueOf("produceIn", channel);
    const job = owner.child("produceIn");
    startProducer(job, queue, () => producer(queue, job));
    return channel;
  };
}
