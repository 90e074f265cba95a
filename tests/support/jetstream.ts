/** A JetStream consumer with no server, for the tests of the NATS example. */
import { Channel } from "@coldflow/flow";
import type { Consumer, ConsumerMessages, JsMsg } from "@nats-io/jetstream";

/**
 * Like the real client, it holds messages that it has read ahead. After `stop`,
 * its iterator gives those, and then ends.
 */
export class FakeConsumer implements Pick<Consumer, "consume"> {
  /** For each message, the calls that it got: "working", "ack" and "nak". */
  readonly answers: string[][];
  isConsuming = false;
  readonly #texts: string[];

  constructor(texts: string[]) {
    this.#texts = texts;
    this.answers = texts.map(() => []);
  }

  consume(): Promise<ConsumerMessages> {
    const unread = new Channel<Partial<JsMsg>>({ capacity: Infinity });
    this.#texts.forEach((text, index) =>
      void unread.trySend({
        seq: index + 1,
        timestamp: "now",
        data: new TextEncoder().encode(text),
        working: () => this.answers[index].push("working"),
        ack: () => this.answers[index].push("ack"),
        nak: () => this.answers[index].push("nak"),
      })
    );
    this.isConsuming = true;
    const stop = () => {
      this.isConsuming = false;
      unread.close();
    };
    // The example uses nothing else of it.
    const messages: unknown = {
      stop,
      async *[Symbol.asyncIterator]() {
        yield* unread;
      },
    };
    return Promise.resolve(messages as ConsumerMessages);
  }
}
