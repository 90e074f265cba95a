import { queueOf } from "../channels/_registry.ts";
import type { ReceiveChannel } from "../channels/types.ts";
import { defineFlow, type Flow } from "./_flow.ts";

/**
 * Makes a flow that owns `channel`. It cancels the channel however its collection
 * ends, even if that was cancelled before it started. A second collection is an
 * error. To share a channel between collectors, use `receiveAsFlow`.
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
 *
 * @category Bridges
 */
export function consumeAsFlow<T>(channel: ReceiveChannel<T>): Flow<T> {
  const queue = queueOf("consumeAsFlow", channel);
  let isConsumed = false;
  return defineFlow({
    name: "consumeAsFlow",
    run(sink, task) {
      if (isConsumed) {
        throw new Error(
          "Cannot collect: a flow from consumeAsFlow can be collected only once; use receiveAsFlow to share a channel",
        );
      }
      isConsumed = true;
      return queue.drain(sink, task).finally(() => channel.cancel());
    },
    closeUnread() {
      // Another collection may be reading the channel.
      if (isConsumed) return;
      isConsumed = true;
      channel.cancel();
    },
  });
}
