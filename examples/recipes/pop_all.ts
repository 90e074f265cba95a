/** Reads a Redis list, with a stop that loses no message. */
import { type Flow, flow } from "@coldflow/flow";
import type { RedisClientType } from "redis";

/**
 * Removes and emits the messages of `list`. Stop it only with `stop`. After an
 * abort, an early stop, a failure or a crash, the messages in progress are lost.
 */
export function popAll(
  redis: Pick<RedisClientType, "brPop">,
  list: string,
  stop: AbortSignal,
): Flow<string> {
  return flow(async ({ emit, signal }) => {
    while (!stop.aborted) {
      signal.throwIfAborted();
      const popped = await redis.brPop(list, 1); // waits for a second at most
      if (popped) await emit(popped.element);
    }
  });
}
