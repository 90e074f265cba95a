import { queueOf } from "../channels/_registry.ts";
import type { ReceiveChannel } from "../channels/types.ts";
import { createFlow, type Flow } from "./_flow.ts";

/**
 * A flow that owns `channel`. It can be collected once, and cancels the channel
 * however that collection ends.
 *
 * @example A channel to a list
 * ```ts
 * import { Channel, consumeAsFlow, toArray } from "@coldflow/flow";
 * import { assertEquals } from "@std/assert";
 *
 * const channel = new Channel<number>({ capacity: 2 });
 * channel.trySend(1);
 * channel.close();
 *
 * assertEquals(await consumeAsFlow(channel).pipe(toArray()), [1]);
 * ```
 */
export function consumeAsFlow<T>(channel: ReceiveChannel<T>): Flow<T> {
  const queue = queueOf("consumeAsFlow", channel);
  let consumed = false;
  return createFlow("consumeAsFlow", (sink, task) => {
    if (consumed) {
      throw new Error(
        "Cannot collect: a flow from consumeAsFlow can be collected only once; use receiveAsFlow to share a channel",
      );
    }
    consumed = true;
    return queue.drain(sink, task).finally(() => channel.cancel());
  });
}
