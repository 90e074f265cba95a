/** The job of the NATS example, written without the library. */
import { setImmediate } from "node:timers/promises";
import type { Consumer, JsMsg } from "@nats-io/jetstream";
import type { Pool } from "pg";
import { CONCURRENCY } from "../../examples/nats_ingest.ts";
import { PREFETCH } from "../../examples/nats_ingest/messages.ts";
import {
  type Reading,
  readingsOf,
} from "../../examples/nats_ingest/readings.ts";
import {
  BATCH_SIZE,
  INSERT_DEAD_LETTER,
  INSERT_READINGS,
  isBadData,
} from "../../examples/nats_ingest/store.ts";

/** Stores and acknowledges `size` messages. */
export type Loop = (
  consumer: Consumer,
  db: Pool,
  size: number,
) => Promise<void>;

export const ACK_WAIT = 30_000;

/** Inserts the rows of one message, or else its dead letter. */
async function storeOne(db: Pool, message: JsMsg): Promise<void> {
  const { seq, timestamp, data } = message;
  try {
    const rows = readingsOf(data);
    if (rows.length) await db.query(INSERT_READINGS, [JSON.stringify(rows)]);
  } catch (error) {
    if (!isBadData(error)) throw error;
    const id = `${timestamp} ${seq}`;
    await db.query(INSERT_DEAD_LETTER, [id, data, String(error)]);
  }
}

/** Inserts and acknowledges each message in turn. */
export const simpleLoop: Loop = async (consumer, db, size) => {
  let count = 0;
  for await (const message of await consumer.consume()) {
    await storeOne(db, message);
    message.ack();
    if (++count === size) break;
  }
};

/**
 * It has the example's guarantee and limits: two batches at once, which hold
 * whole messages. A batch with bad data is stored again message by message.
 */
export const batchedLoop: Loop = async (consumer, db, size) => {
  const messages = await consumer.consume({ max_messages: PREFETCH });
  const held = new Set<JsMsg>();
  const waiting: JsMsg[] = [];
  const writers = new Set<Promise<void>>();
  let onRoom = (): void => {};
  let failure: unknown;

  async function writeBatch(): Promise<void> {
    const batch: JsMsg[] = [];
    const rows: Reading[] = [];
    try {
      while (waiting.length > 0 && rows.length < BATCH_SIZE) {
        batch.push(waiting.shift()!);
        rows.push(...readingsOf(batch.at(-1)!.data));
      }
      if (rows.length) await db.query(INSERT_READINGS, [JSON.stringify(rows)]);
    } catch (error) {
      if (!isBadData(error)) throw error;
      for (const message of batch) await storeOne(db, message);
    }
    for (const message of batch) {
      message.ack();
      held.delete(message);
    }
  }

  function startWriter(): void {
    if (writers.size === 2 || waiting.length === 0 || failure) return;
    // The messages that came in one read go into one batch.
    const writer = setImmediate()
      .then(writeBatch)
      .catch((error) => (failure = error, messages.stop()))
      .then(() => {
        writers.delete(writer);
        startWriter();
        onRoom();
      });
    writers.add(writer);
  }

  const extending = setInterval(
    () => held.forEach((message) => message.working()),
    ACK_WAIT / 3,
  );
  try {
    let count = 0;
    for await (const message of messages) {
      held.add(message);
      waiting.push(message);
      startWriter();
      while (held.size >= CONCURRENCY && !failure) {
        await new Promise<void>((resolve) => onRoom = resolve);
      }
      if (++count === size) break;
    }
    while (writers.size > 0) await Promise.all(writers);
    if (failure) throw failure;
  } finally {
    clearInterval(extending);
    held.forEach((message) => message.nak());
  }
};
