/** Each broker, filled with messages, and the program that consumes from it. */
import { jetstream } from "@nats-io/jetstream";
import { connect as connectNats } from "@nats-io/transport-node";
import { connect as connectAmqp } from "amqplib";
import { Buffer } from "node:buffer";
import { createClient } from "redis";
import { openConsumer } from "../../examples/nats_ingest.ts";
import { CREATE_TABLES } from "../../examples/recipes/table_position.ts";
import type { Server } from "../support/background.ts";
import { startNats } from "../support/nats.ts";
import { startRabbitMq } from "../support/rabbitmq.ts";
import { startRedis } from "../support/redis.ts";
import type { TestDatabase } from "./workload.ts";

/** Which of the two consumers it is, and how often that one was restarted. */
export interface Identity {
  readonly slot: number;
  readonly restarts: number;
}

/** A connection to a broker. */
export interface Broker extends AsyncDisposable {
  /** Adds messages, and resolves when the broker has them. */
  publish(texts: string[]): Promise<unknown>;
  /** A Deno program with its arguments. It prints "Ready", and ends on SIGTERM. */
  command(databaseUrl: string, identity: Identity): string[];
  /** Whether no message is left. It must be exact once the consumers are gone. */
  isEmpty(consumers: "running" | "gone"): Promise<boolean>;
}

/** The milliseconds after which a dead consumer's messages go to another. */
export const DEADLINE = 2000;

const CONSUMER = "tests/brokers/consumer.ts";

export async function natsBroker(url: string) {
  const nats = await connectNats({ servers: url });
  const consumer = await openConsumer(nats, DEADLINE);
  const stream = jetstream(nats, { timeout: 600_000 });
  return {
    nats,
    consumer,
    publish: (texts: (string | Uint8Array)[]) =>
      Promise.all(texts.map((text) => stream.publish("readings", text))),
    command: (databaseUrl: string) => [
      "examples/nats_ingest.ts",
      ...[url, databaseUrl, `--ack-wait=${DEADLINE}`, "--grace=600000"],
    ],
    async isEmpty() {
      const { num_pending, num_ack_pending } = await consumer.info();
      return num_pending + num_ack_pending === 0;
    },
    [Symbol.asyncDispose]: () => nats.close(),
  } satisfies Broker & Record<string, unknown>;
}

async function rabbitMqBroker(url: string): Promise<Broker> {
  const connection = await connectAmqp(url);
  const channel = await connection.createConfirmChannel();
  await channel.assertQueue("jobs");
  return {
    publish(texts) {
      for (const text of texts) channel.sendToQueue("jobs", Buffer.from(text));
      return channel.waitForConfirms();
    },
    command: (databaseUrl) => [CONSUMER, "rabbitmq", databaseUrl, url],
    async isEmpty(consumers) {
      // The count leaves out the messages that a consumer holds.
      const { messageCount, consumerCount } = await channel.checkQueue("jobs");
      return messageCount === 0 && (consumers !== "gone" || !consumerCount);
    },
    [Symbol.asyncDispose]: () => connection.close(),
  };
}

async function redisBroker(url: string): Promise<Broker> {
  const redis = await createClient({ url }).connect();
  await redis.xGroupCreate("jobs", "workers", "0", { MKSTREAM: true });
  let lastId: string | undefined;
  return {
    async publish(texts) {
      const adding = texts.map((text) => redis.xAdd("jobs", "*", { text }));
      lastId = (await Promise.all(adding)).at(-1);
    },
    // Every second restart has a new name, so its entries must be taken over.
    command: (databaseUrl, { slot, restarts }) => [
      ...[CONSUMER, "redis", databaseUrl, url],
      ...[`${slot}-${Math.floor(restarts / 2)}`, `${DEADLINE}`],
    ],
    async isEmpty() {
      const [group] = await redis.xInfoGroups("jobs");
      return `${group["last-delivered-id"]}` === lastId && group.pending === 0;
    },
    [Symbol.asyncDispose]: () => redis.close(),
  };
}

/** It has four partitions, and each consumer takes two. */
async function tableBroker(db: TestDatabase): Promise<Broker> {
  await db.query(CREATE_TABLES);
  return {
    publish: (texts) =>
      db.query(
        `insert into events (partition, body) select n % 4, body
        from unnest($1::text[]) with ordinality as texts (body, n) order by n`,
        texts,
      ),
    command: (databaseUrl, { slot }) => [
      ...[CONSUMER, "table", databaseUrl, `${slot}`, `${slot + 2}`],
    ],
    async isEmpty() {
      const left = await db.query(`select from events left join positions
        using (partition) where events.id > coalesce(positions.id, 0) limit 1`);
      return left.length === 0;
    },
    [Symbol.asyncDispose]: () => Promise.resolve(),
  };
}

/** How to start each broker's server, if it has one, and how to connect to it. */
export const BROKERS: Record<string, {
  start?(): Promise<Server>;
  connect(url: string, db: TestDatabase): Promise<Broker>;
}> = {
  "NATS": { start: startNats, connect: natsBroker },
  "RabbitMQ": { start: startRabbitMq, connect: rabbitMqBroker },
  "Redis Streams": { start: startRedis, connect: redisBroker },
  "a position in a table": { connect: (_url, db) => tableBroker(db) },
};
