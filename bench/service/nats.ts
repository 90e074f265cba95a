/**
 * The NATS example beside two loops that are written by hand. It starts its own
 * NATS and Postgres on loopback. Postgres runs with fsync off, which favours the
 * loop that commits once for each message.
 *
 * Usage: `deno run -A bench/service/nats.ts`. `BENCH_SMOKE=1` checks the results
 * on a tiny input.
 */
import { deepStrictEqual } from "node:assert";
import process from "node:process";
import { count, take } from "@coldflow/flow";
import { jetstreamManager } from "@nats-io/jetstream";
import pg from "pg";
import { ingest, openConsumer } from "../../examples/nats_ingest.ts";
import { natsBroker } from "../../tests/brokers/brokers.ts";
import { sample, startDatabase, until } from "../../tests/brokers/workload.ts";
import { startNats } from "../../tests/support/nats.ts";
import { printHeader, printRow, round } from "../markdown.ts";
import { median } from "../median.ts";
import { IS_SMOKE } from "../settings.ts";
import { ACK_WAIT, batchedLoop, type Loop, simpleLoop } from "./nats_loops.ts";

const SIZE = IS_SMOKE ? 400 : 30_000;
const ROUNDS = IS_SMOKE ? 1 : 5;

const example: Loop = async (consumer, db, size) => {
  const stop = new AbortController().signal;
  await ingest(consumer, db, { ackWait: ACK_WAIT, stop, grace: 10_000 })
    .pipe(take(size), count());
};

/** `floor` is how many times as fast as this one the example must be. */
const CONTESTANTS = [
  { name: "the example", loop: example, floor: 1 },
  { name: "by hand, in batches", loop: batchedLoop, floor: 0.9 },
  { name: "by hand, each in turn", loop: simpleLoop, floor: 5 },
].map((it) => ({ ...it, rates: [] as number[] }));

await using database = await startDatabase();
await using server = await startNats();
await using broker = await natsBroker(server.url);
const { consumers } = await jetstreamManager(broker.nats);
const messages = Array.from({ length: SIZE }, (_, n) => sample(n, n % 5));
await broker.publish(messages.map(({ text }) => text));

/** Reads the whole stream into an empty table, and gives messages a second. */
async function measure(loop: Loop): Promise<number> {
  await database.query("truncate readings");
  await consumers.delete("READINGS", "ingest");
  const consumer = await openConsumer(broker.nats, ACK_WAIT);
  const pool = new pg.Pool({ connectionString: database.url });

  const start = performance.now();
  await loop(consumer, pool, SIZE);
  await broker.nats.flush();
  const seconds = (performance.now() - start) / 1000;

  await pool.end();
  await until(broker.isEmpty);
  deepStrictEqual(await database.readings(), messages.flatMap((it) => it.rows));
  return SIZE / seconds;
}

// The first round only warms up. Each round starts with another contestant.
for (let turn = 0; turn <= ROUNDS; turn++) {
  for (const index of CONTESTANTS.keys()) {
    const { loop, rates } = CONTESTANTS[(index + turn) % CONTESTANTS.length];
    const rate = await measure(loop);
    if (turn > 0) rates.push(rate);
  }
}

printHeader(["Program", "Messages a second", "The example's ratio", "Floor"]);
for (const { name, rates, floor } of CONTESTANTS) {
  const ratio = median(CONTESTANTS[0].rates) / median(rates);
  printRow([name, round(median(rates)), ratio.toFixed(2), `${floor}`]);
  if (ratio < floor && !IS_SMOKE) process.exitCode = 1;
}
