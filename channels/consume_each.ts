import { checkFunction } from "../_core/check.ts";
import { tokenOf } from "../_core/context.ts";
import { toStep } from "../_core/step.ts";
import { runTerminal } from "../_core/task.ts";
import type { Callback, WaitOptions } from "../_core/types.ts";
import { queueOf } from "./_registry.ts";
import { consume } from "./consume.ts";
import type { ReceiveChannel } from "./types.ts";

/**
 * Calls `action` with each value in turn, and cancels the channel at the end,
 * also after a failure or an abort. To share a channel between several
 * consumers, use `for await`.
 *
 * @example Sum a channel
 * ```ts
 * import { Channel, consumeEach } from "@coldflow/flow";
 * import { assertEquals } from "@std/assert";
 *
 * const channel = new Channel<number>({ capacity: 2 });
 * channel.trySend(1);
 * channel.trySend(2);
 * channel.close();
 *
 * let sum = 0;
 * await consumeEach(channel, (n) => sum += n);
 * assertEquals(sum, 3);
 * ```
 *
 * @category Channels
 */
export function consumeEach<T>(
  channel: ReceiveChannel<T>,
  action: Callback<T>,
  options?: WaitOptions<null>,
): Promise<void> {
  const queue = queueOf("consumeEach", channel);
  checkFunction("consumeEach", "action", action);
  const parent = tokenOf("consumeEach", options);
  return consume(
    channel,
    () =>
      runTerminal(
        "consumeEach",
        parent,
        (task) =>
          queue.drain((value) => toStep(action(value, task.context)), task),
      ),
  );
}
