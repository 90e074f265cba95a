import { subscriberOptions } from "../channels/_fan_out.ts";
import { forwardingProducer } from "../channels/_producer.ts";
import { type Broadcast, broadcast } from "../channels/broadcast.ts";
import type { BroadcastOptions } from "../channels/types.ts";
import type { Flow } from "../flow/_flow.ts";
import { coroutineOf } from "../scope/_coroutine.ts";
import type { Scope } from "../scope/types.ts";

/**
 * Collects the flow into a `Broadcast`. The collection starts just after the
 * first `subscribe()`, and ends if the broadcast is closed or cancelled.
 *
 * @example Two readers of one collection
 * ```ts
 * import { broadcastIn, flowOf, scope } from "@coldflow/flow";
 * import { assertEquals } from "@std/assert";
 *
 * await scope(async (s) => {
 *   const news = flowOf("hello").pipe(broadcastIn(s, { capacity: 8 }));
 *   const a = news.subscribe();
 *   const b = news.subscribe();
 *
 *   assertEquals([await a.receive(), await b.receive()], ["hello", "hello"]);
 * });
 * ```
 *
 * @category Channels
 */
export function broadcastIn<T>(
  scope: Scope,
  options: BroadcastOptions,
): (source: Flow<T>) => Broadcast<T> {
  coroutineOf("broadcastIn", scope);
  subscriberOptions("broadcastIn", options);
  return (source) =>
    broadcast<T>(
      scope,
      forwardingProducer((send, context) => source.collect(send, context)),
      options,
    );
}
