import { checkFunction } from "../_core/check.ts";
import { after } from "../_core/step.ts";
import type { ProducerScope } from "../channels/types.ts";
import { coroutineOf } from "../scope/_coroutine.ts";
import { type Flow, withName } from "./_flow.ts";
import { channelFlow } from "./channel_flow.ts";

/**
 * A `channelFlow` for APIs that take a callback. The block registers a
 * callback, and must end with `await awaitClose(cleanup)`, where `cleanup`
 * removes the callback. It has a buffer of 64, which a `buffer` just after it
 * replaces.
 *
 * In RxJS, this is `new Observable(…)`.
 *
 * @throws {Error} From the collection, if the block returns while the channel
 * is still open.
 *
 * @example Wrap a timer, and keep only the latest tick for a slow collector
 * ```ts
 * import { callbackFlow, conflate, take, toArray } from "@coldflow/flow";
 * import { assertEquals } from "@std/assert";
 *
 * const ticks = callbackFlow<string>(async ({ trySend, awaitClose }) => {
 *   const id = setInterval(() => trySend("tick"), 1);
 *   await awaitClose(() => clearInterval(id));
 * }).pipe(conflate());
 *
 * assertEquals(await ticks.pipe(take(2), toArray()), ["tick", "tick"]);
 * ```
 *
 * @category Builders
 */
export function callbackFlow<T>(
  block: (producer: ProducerScope<T>) => unknown,
): Flow<T> {
  checkFunction("callbackFlow", "block", block);
  const checked = channelFlow<T>((producer) => {
    coroutineOf("callbackFlow", producer).stage?.describe({
      waitsForEvents: true,
    });
    return after(block(producer), (result) => {
      if (producer.isClosedForSend || !producer.isActive) return result;
      throw new Error(
        "Cannot finish callbackFlow: its block returned while the channel is open; end it with `await awaitClose(cleanup)`",
      );
    });
  });
  return withName(["callbackFlow", block], checked);
}
