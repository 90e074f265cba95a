import { checkFunction } from "../_core/check.ts";
import type { Awaitable } from "../_core/types.ts";
import { queueOf } from "./_registry.ts";
import type { ReceiveChannel } from "./types.ts";

/**
 * Runs `block`, and cancels the channel however the block ends.
 *
 * @example Take one value and drop the rest
 * ```ts
 * import { Channel, consume } from "@coldflow/flow";
 * import { assert, assertEquals } from "@std/assert";
 *
 * const channel = new Channel<number>({ capacity: 2 });
 * channel.trySend(1);
 * channel.trySend(2);
 *
 * assertEquals(await consume(channel, (it) => it.receive()), 1);
 * assert(channel.isClosedForReceive);
 * ```
 *
 * @category Channels
 */
export function consume<T, R>(
  channel: ReceiveChannel<T>,
  block: (channel: ReceiveChannel<T>) => Awaitable<R>,
): Promise<R> {
  queueOf("consume", channel);
  checkFunction("consume", "block", block);
  return new Promise<R>((resolve) => resolve(block(channel)))
    .finally(() => channel.cancel());
}
