/** The recipe for RabbitMQ, on a real server. */
import { Buffer } from "node:buffer";
import { after, before, test } from "node:test";
import * as f from "@coldflow/flow";
import { assertEquals, assertRejects } from "@std/assert";
import { type ChannelModel, connect, type Message } from "amqplib";
import { handleQueue } from "../../examples/recipes/rabbitmq.ts";
import type { Server } from "../support/background.ts";
import { startRabbitMq } from "../support/rabbitmq.ts";
import { until } from "./workload.ts";

const OPTIONS = { concurrency: 2, stop: new AbortController().signal };
const textOf = ({ content }: Message) => `${content}`;

let server: Server, connection: ChannelModel;
before(async () => {
  server = await startRabbitMq();
  connection = await connect(server.url);
});
after(async () => {
  await connection?.close();
  await server?.[Symbol.asyncDispose]();
});

/** A new queue, with a message for each letter. */
async function queueOf(letters: string) {
  const channel = await connection.createConfirmChannel();
  const { queue } = await channel.assertQueue("");
  for (const letter of letters) channel.sendToQueue(queue, Buffer.from(letter));
  await channel.waitForConfirms();
  async function left(): Promise<string> {
    const message = await channel.get(queue);
    return message ? textOf(message) + await left() : "";
  }
  return { channel, queue, left };
}

test("a stop finishes the messages that were taken, and leaves the rest", async () => {
  const { channel, queue, left } = await queueOf("abcde");
  const stop = new AbortController();
  const done = handleQueue(connection, queue, async (message) => {
    if (textOf(message) === "b") stop.abort();
    await until(async () => !(await channel.checkQueue(queue)).consumerCount);
  }, { ...OPTIONS, stop: stop.signal });

  assertEquals((await done.pipe(f.map(textOf), f.toArray())).sort(), [
    "a",
    "b",
  ]);
  assertEquals(await left(), "cde");
});

test("a failure puts back all that was not acknowledged", async () => {
  const { queue, left } = await queueOf("abcd");
  const done = handleQueue(connection, queue, (message, ctx) => {
    if (textOf(message) === "b") return f.delay(Infinity, ctx);
    if (textOf(message) === "c") throw new Error("Outage");
  }, OPTIONS);

  await assertRejects(() => done.collect(), Error, "Outage");
  assertEquals(await left(), "bcd");
});

test("a message that `onFailure` has taken is acknowledged", async () => {
  const { queue, left } = await queueOf("ab");
  const dead: string[] = [];
  await handleQueue(connection, queue, () => Promise.reject(new Error("Bad")), {
    ...OPTIONS,
    onFailure: (message) => dead.push(textOf(message)),
  }).pipe(f.take(2), f.count());

  assertEquals([dead, await left()], [["a", "b"], ""]);
});

test("a queue that is missing or deleted fails the flow", async () => {
  const missing = handleQueue(connection, "missing", () => {}, OPTIONS);
  await assertRejects(() => missing.collect(), Error, "NOT_FOUND");

  const { channel, queue } = await queueOf("a");
  const done = handleQueue(connection, queue, () => {}, OPTIONS);
  await assertRejects(
    () => done.collect(() => channel.deleteQueue(queue)),
    Error,
    "RabbitMQ stopped delivering",
  );
});

test("a closed connection fails the flow", async () => {
  const { queue } = await queueOf("a");
  const own = await connect(server.url);
  const done = handleQueue(own, queue, () => {}, OPTIONS);

  await assertRejects(() => done.collect(() => own.close()), Error, "closed");
});

test("RabbitMQ closes a channel that answers a message twice", async () => {
  const { channel, queue } = await queueOf("a");
  const failed = new Promise((resolve) => channel.on("error", resolve));
  const message = await channel.get(queue) as Message;
  channel.nack(message, false, false);
  channel.ack(message);

  assertEquals((await failed as { code: number }).code, 406);
});
