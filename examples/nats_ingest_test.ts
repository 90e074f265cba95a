import { test } from "node:test";
import { count, delay, take } from "@coldflow/flow";
import { runTest } from "@coldflow/flow/testing";
import {
  assert,
  assertEquals,
  assertRejects,
  assertStringIncludes,
  assertThrows,
} from "@std/assert";
import { FakeConsumer } from "../tests/support/jetstream.ts";
import { finish, start } from "../tests/support/run_example.ts";
import { CONCURRENCY, ingest } from "./nats_ingest.ts";
import { BadMessage, readingsOf } from "./nats_ingest/readings.ts";
import { INSERT_READINGS } from "./nats_ingest/store.ts";

const OPTIONS = {
  ackWait: 3000,
  stop: new AbortController().signal,
  grace: 500,
};

const message = (values: unknown, time: unknown = 1) =>
  JSON.stringify({ device: "pump", time, values });

/** It refuses a value below 0. `before` is awaited at the start of each query. */
function database(before: () => unknown = () => {}) {
  const batches: number[][] = [];
  const deadLetters: unknown[] = [];
  async function query(sql: string, [rows, , error]: unknown[] = []) {
    await before();
    if (sql !== INSERT_READINGS) return deadLetters.push(error);
    const values = JSON.parse(`${rows}`).map((it: { value: 0 }) => it.value);
    if (Math.min(...values) >= 0) return batches.push(values);
    throw Object.assign(new Error("Below 0"), { code: "23514" });
  }
  return { query, batches, deadLetters };
}

test("a message that has the wrong shape says what is wrong", () => {
  for (
    const [text, complaint] of [
      ["{", "not JSON"],
      ["null", "names no device"],
      [message({}, "1"), "not a whole number"],
      [message({}, 2 ** 53), "not a whole number"],
      [message([1]), "not an object"],
      [message(null), "not an object"],
      [message({ heat: "1" }), '"heat" is not a number'],
    ]
  ) {
    const data = new TextEncoder().encode(text);
    assertThrows(() => readingsOf(data), BadMessage, complaint);
  }
  const cut = Uint8Array.of(0x22, 0xc3, 0x22);
  assertThrows(() => readingsOf(cut), BadMessage, "UTF-8");
});

test("the rows of many messages share an insert, and one with no rows is acknowledged too", () =>
  runTest(async () => {
    const texts = [{ a: 1, b: 2 }, {}, { a: 3 }].map((it) => message(it));
    const [consumer, db] = [new FakeConsumer(texts), database()];
    await ingest(consumer, db, OPTIONS).pipe(take(3), count());

    assertEquals(db.batches, [[1, 2, 3]]);
    assertEquals(consumer.answers, [["ack"], ["ack"], ["ack"]]);
    assert(!consumer.isConsuming);
  }));

test("only the bad messages of a batch become dead letters", () =>
  runTest(async () => {
    const texts = ["{", ...[1, -2, 3].map((a) => message({ a }))];
    const [consumer, db] = [new FakeConsumer(texts), database()];
    await ingest(consumer, db, OPTIONS).pipe(take(4), count());

    assertEquals(db.batches.flat(), [1, 3]);
    assertEquals(db.deadLetters, [
      "BadMessage: It is not JSON in UTF-8",
      "Error: Below 0",
    ]);
    assertEquals(consumer.answers.flat(), Array(4).fill("ack"));
  }));

test("a slow insert has its message extended three times in a deadline", () =>
  runTest(async () => {
    const consumer = new FakeConsumer([message({ a: 1 })]);
    const db = database(() => delay(3500));
    await ingest(consumer, db, OPTIONS).pipe(take(1), count());

    assertEquals(consumer.answers, [["working", "working", "working", "ack"]]);
  }));

test("a long outage fails the flow, and makes no dead letter", (t) =>
  runTest(async () => {
    const log = t.mock.method(console, "error", () => {});
    const consumer = new FakeConsumer([message({ a: 1 })]);
    const db = database(() => Promise.reject(new Error("Refused")));
    const done = ingest(consumer, db, OPTIONS);

    await assertRejects(() => done.collect(), Error, "Refused");
    assertEquals(log.mock.callCount(), 10);
    assertEquals(consumer.answers[0].filter((it) => it !== "working"), ["nak"]);
  }));

test("when the grace is over, it gives back what it holds and what was read ahead", () =>
  runTest(async (clock) => {
    const texts = Array(CONCURRENCY + 10).fill(message({ a: 1 }));
    const consumer = new FakeConsumer(texts);
    const db = database(() => new Promise(() => {}));
    const stop = new AbortController();
    setTimeout(() => stop.abort(), 100);
    const done = ingest(consumer, db, { ...OPTIONS, stop: stop.signal });

    await assertRejects(() => done.collect(), Error, "Still busy 500 ms");
    assertEquals([clock.now, consumer.isConsuming], [600, false]);
    assertEquals(consumer.answers, texts.map(() => ["nak"]));
  }));

test("bad arguments are reported before it connects", async () => {
  const run = (...args: string[]) =>
    finish(start("nats_ingest.ts", ["-RE"], args));
  assertStringIncludes((await run("--help")).out[0], "Usage: ");
  for (
    const [complaint, ...args] of [
      ["Usage: ", "only-one"],
      ["--grace must be from 1 to", "a", "b", "--grace=10s"],
      ["--ack-wait must be from 1 to", "a", "b", "--ack-wait=0"],
    ]
  ) {
    const { code, err } = await run(...args);
    assertEquals(code, 1);
    assertStringIncludes(err[0], complaint);
  }
});
