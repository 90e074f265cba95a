/** The NATS example, as a process between a real NATS and a real Postgres. */
import { Buffer } from "node:buffer";
import { createHash } from "node:crypto";
import { test } from "node:test";
import { count, from, takeUntil } from "@coldflow/flow";
import { jetstreamManager } from "@nats-io/jetstream";
import { assert, assertEquals, assertStringIncludes } from "@std/assert";
import { messagesOf } from "../../examples/nats_ingest/messages.ts";
import { onPath, ROOT } from "../runtimes/processes.ts";
import { Background } from "../support/background.ts";
import { startNats } from "../support/nats.ts";
import { DEADLINE, natsBroker } from "./brokers.ts";
import { caught, openTrap, rollBack, setTraps } from "./traps.ts";
import { sample, startDatabase, until } from "./workload.ts";

const [FIRST, SECOND] = [sample(1, 3), sample(2, 2)];

/** Makes a test that gets the servers, and a function that starts the example. */
function check(
  name: string,
  body: (it: {
    db: Awaited<ReturnType<typeof startDatabase>>;
    broker: Awaited<ReturnType<typeof natsBroker>>;
    server: AsyncDisposable;
    ingest(...flags: string[]): Background;
  }) => Promise<void>,
): void {
  test(name, async () => {
    await using db = await startDatabase();
    await using server = await startNats();
    await using broker = await natsBroker(server.url);
    const ingest = (...flags: string[]) =>
      new Background(
        onPath("deno"),
        [
          "run",
          "-A",
          "--node-modules-dir=manual",
          ...broker.command(db.url),
          ...flags,
        ],
        { cwd: ROOT },
      );
    await body({ db, broker, server, ingest });
  });
}

check(
  "bad messages become dead letters, and the rest are stored",
  async (it) => {
    const noise = Array.from(
      { length: 200 },
      (_, n) => createHash("sha256").update(`${n}`).digest("hex"),
    );
    const bad = [
      "",
      "null",
      Buffer.from([0x22, 0xff, 0x22]),
      sample(3, 1, "a\0b").text,
      sample(4, 1, "\ud800").text,
      sample(5, 1, noise.join("")).text,
      '{"device":"pump","time":6,"values":{"heat":1e999}}',
      '{"device":"pump","time":7,"values":{"\\u0000":"hot"}}',
    ];
    await it.broker.publish([
      FIRST.text,
      ...bad,
      sample(8, 0).text,
      SECOND.text,
    ]);

    await using program = it.ingest();
    await until(async () => program.hasEnded || await it.broker.isEmpty());

    assertEquals(await program.stop("SIGINT"), 0, program.output);
    assertEquals(program.output, "Ready\nStopping\nAcknowledged 11 messages\n");
    assertEquals(await it.db.readings(), [...FIRST.rows, ...SECOND.rows]);
    assertEquals(await it.db.deadLetters(), bad.map(String).sort());
  },
);

check("on SIGTERM it stores what it has, and takes no more", async (it) => {
  await setTraps(it.db, [FIRST.rows[1]]);
  await it.broker.publish([FIRST.text]);
  await using program = it.ingest();
  await until(async () => (await caught(it.db)).length);

  const exit = program.stop("SIGTERM");
  await until(async () => (await it.broker.consumer.info()).num_waiting === 0);
  await it.broker.publish([SECOND.text]);
  await openTrap(it.db, 0);

  assertEquals(await exit, 0);
  assertEquals(await it.db.readings(), FIRST.rows);
  const { num_pending, num_ack_pending } = await it.broker.consumer.info();
  assertEquals([num_pending, num_ack_pending], [1, 0]);
});

check("when the grace is over, it gives its messages back", async (it) => {
  await setTraps(it.db, [FIRST.rows[1]]);
  await it.broker.publish([FIRST.text]);
  await using program = it.ingest("--grace=50", "--ack-wait=3600000");
  await until(async () => (await caught(it.db)).length);

  assertEquals(await program.stop("SIGTERM"), 1);
  assertStringIncludes(program.output, "Still busy 50 ms after the stop");
  assertEquals((await it.broker.consumer.next())?.string(), FIRST.text);
});

check("a slow message is extended past its deadline", async (it) => {
  await setTraps(it.db, [FIRST.rows[1]]);
  const answers = it.broker.nats.subscribe("$JS.ACK.>");
  await it.broker.publish([FIRST.text]);
  await using _program = it.ingest();

  // They come three times in a deadline, so these span more than one.
  const said: string[] = [];
  for await (const answer of answers) {
    if (said.push(answer.string()) === 5) await openTrap(it.db, 0);
    if (answer.string() === "+ACK") break;
  }

  assertEquals(said.slice(0, 5), Array(5).fill("+WPI"));
  const { config, delivered } = await it.broker.consumer.info();
  assertEquals([config.ack_wait, delivered.consumer_seq], [DEADLINE * 1e6, 1]);
});

check("a lost connection to Postgres makes no dead letter", async (it) => {
  await setTraps(it.db, [FIRST.rows[1]]);
  await it.broker.publish([FIRST.text]);
  await using program = it.ingest();
  await until(async () => (await caught(it.db)).length);

  await rollBack(it.db, (await caught(it.db))[0].pid);
  await openTrap(it.db, 0);
  await program.printed("Trying again");
  await until(it.broker.isEmpty);

  assertEquals(await it.db.readings(), FIRST.rows);
  assertEquals(await it.db.deadLetters(), []);
});

check("it creates what is missing, and fails if that goes", async (it) => {
  const { streams } = await jetstreamManager(it.broker.nats);
  await streams.delete("READINGS");
  await it.db.query("drop table readings, dead_letters");
  await using program = it.ingest();
  await program.printed("Ready");
  await it.broker.publish([FIRST.text]);
  await until(it.broker.isEmpty);
  assertEquals(await it.db.readings(), FIRST.rows);

  await streams.delete("READINGS");

  assertEquals(await program.ended(), 1);
  assertStringIncludes(program.output, "nats_ingest: ");
});

check("SIGTERM ends it while NATS is away", async (it) => {
  await using program = it.ingest();
  await program.printed("Ready");
  await it.server[Symbol.asyncDispose]();

  assertEquals(await program.stop("SIGTERM"), 0, program.output);
});

check("`from` of the client's iterator goes on after a stop", async (it) => {
  const { consumer, publish } = it.broker;
  const isAsking = async () => (await consumer.info()).num_waiting > 0;
  const stopWhileWaiting = async (messages: ReturnType<typeof messagesOf>) => {
    const stop = new AbortController();
    const reading = messages.pipe(takeUntil(stop.signal), count());
    await until(isAsking);
    stop.abort();
    return { reading };
  };

  assertEquals(await (await stopWhileWaiting(messagesOf(consumer))).reading, 0);
  await until(async () => !(await isAsking()));

  const { reading } = await stopWhileWaiting(from(await consumer.consume()));
  assert(await isAsking());
  await publish([FIRST.text]);
  assertEquals(await reading, 0);
  await until(async () => (await consumer.info()).num_ack_pending === 1);
});
