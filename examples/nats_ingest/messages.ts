/** The messages of a JetStream consumer, as a flow. */
import { type Flow, flow } from "@coldflow/flow";
import type { Consumer, JsMsg } from "@nats-io/jetstream";

/** How many messages the client asks for ahead of those that were emitted. */
export const PREFETCH = 500;

/**
 * However the flow ends, it stops the client's consumer, and gives back what
 * that has read ahead. `from(messages)` would do neither while it waits for a
 * message, because the client's iterator can only be closed between two.
 */
export function messagesOf(consumer: Pick<Consumer, "consume">): Flow<JsMsg> {
  return flow(async ({ emit, signal }) => {
    const messages = await consumer.consume({
      max_messages: PREFETCH,
      abort_on_missing_resource: true,
    });
    // Leaving a `for await` would close the iterator, and drop its messages.
    const unread = messages[Symbol.asyncIterator]();
    const stop = () => messages.stop();
    signal.addEventListener("abort", stop);
    try {
      while (!signal.aborted) {
        const { done, value } = await unread.next();
        if (signal.aborted) value?.nak();
        else if (done) throw new Error("The connection to NATS is closed");
        else await emit(value);
      }
    } finally {
      signal.removeEventListener("abort", stop);
      stop();
      for await (const message of { [Symbol.asyncIterator]: () => unread }) {
        message.nak();
      }
    }
  });
}
