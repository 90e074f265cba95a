import { checkFunction } from "../_core/check.ts";
import { after } from "../_core/step.ts";
import { startProducer, toProducerScope } from "../channels/_producer.ts";
import type { ProducerScope } from "../channels/types.ts";
import { Coroutine } from "../scope/_coroutine.ts";
import { bufferedFlow, type Producer } from "./_buffered.ts";
import { Flow } from "./_flow.ts";
import { returnedFlow } from "./_safe_collector.ts";

/**
 * Makes a flow from a block that sends, from any number of jobs at once. It
 * completes when the block and its jobs have ended, or the channel is closed.
 * It has a buffer of 64, which a `buffer` just after it replaces.
 *
 * @throws {Error} From the collection, if the block returns a flow.
 *
 * @example Two senders
 * ```ts
 * import { channelFlow, delay, toArray } from "@coldflow/flow";
 * import { assertEquals } from "@std/assert";
 *
 * const both = channelFlow<string>(({ launch, send }) => {
 *   launch((ctx) => delay(1, ctx).then(() => send("slow")));
 *   launch(() => send("quick"));
 * });
 *
 * assertEquals(await both.pipe(toArray()), ["quick", "slow"]);
 * ```
 *
 * @category Builders
 */
export function channelFlow<T>(
  block: (producer: ProducerScope<T>) => unknown,
): Flow<T> {
  checkFunction("channelFlow", "block", block);
  const producer: Producer<T> = (queue, group) => {
    const coroutine = new Coroutine<void>(group);
    startProducer(
      coroutine,
      queue,
      () => after(block(toProducerScope(coroutine, queue)), refuseFlow),
    );
    return coroutine.result();
  };
  return bufferedFlow({ name: ["channelFlow", block], producer, options: {} });
}

function refuseFlow(result: unknown): void {
  if (result instanceof Flow) throw returnedFlow();
}
