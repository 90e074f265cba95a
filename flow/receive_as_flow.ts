import { queueOf } from "../channels/_registry.ts";
import type { ReceiveChannel } from "../channels/types.ts";
import { createFlow, type Flow } from "./_flow.ts";

/**
 * A flow of the values of `channel`, which stays open when a collection ends.
 * If there are several collectors, each value goes to only one of them.
 *
 * @example Take turns
 * ```ts
 * import { Channel, first, receiveAsFlow } from "@coldflow/flow";
 * import { assertEquals } from "@std/assert";
 *
 * const channel = new Channel<number>({ capacity: 2 });
 * channel.trySend(1);
 * channel.trySend(2);
 * const jobs = receiveAsFlow(channel);
 *
 * assertEquals(await jobs.pipe(first()), 1);
 * assertEquals(await jobs.pipe(first()), 2);
 * ```
 *
 * @category Channels
 */
export function receiveAsFlow<T>(channel: ReceiveChannel<T>): Flow<T> {
  const queue = queueOf("receiveAsFlow", channel);
  return createFlow("receiveAsFlow", (sink, task) => queue.drain(sink, task));
}
