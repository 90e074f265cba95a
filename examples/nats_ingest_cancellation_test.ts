import { test } from "node:test";
import { count, delay } from "@coldflow/flow";
import { testCancellation } from "@coldflow/flow/testing";
import { assert, assertEquals } from "@std/assert";
import { FakeConsumer } from "../tests/support/jetstream.ts";
import { ingest } from "./nats_ingest.ts";
import { INSERT_READINGS } from "./nats_ingest/store.ts";

const NEVER = new AbortController().signal;
/** The values of each message. One has none, and the last is bad. */
const VALUES = [{ a: 1, b: 2 }, {}, { a: 3 }, { a: "bad" }];
const TEXTS = VALUES.map((values) =>
  JSON.stringify({ device: "pump", time: 1, values })
);

let consumer: FakeConsumer;
let stored: unknown[];

async function run(stop: AbortSignal, signal: AbortSignal) {
  [consumer, stored] = [new FakeConsumer(TEXTS), []];
  const query = async (sql: string, [rows]: unknown[] = []) => {
    await delay(40, { signal });
    if (sql !== INSERT_READINGS) stored.push("bad");
    else for (const { value } of JSON.parse(`${rows}`)) stored.push(value);
  };
  const options = { ackWait: 90, stop, grace: 1000 };
  await ingest(consumer, { query }, options).pipe(count({ signal }));
}

/** Checks what must hold after any end, and gives each message's last answer. */
function lastAnswers(): string {
  assert(!consumer.isConsuming);
  const answers = consumer.answers.map((all, index) => {
    const last = all.at(-1);
    assert(all.slice(0, -1).every((it) => it === "working"));
    const parts = Object.values(VALUES[index]);
    if (last === "ack") assert(parts.every((it) => stored.includes(it)));
    return last;
  });
  // There are no answers only if it never began to consume.
  assert(
    answers.every((it) => it === "ack" || it === "nak") ||
      answers.every((it) => it === undefined),
  );
  return answers.join(" ");
}

test("wherever the abort comes, each message is either stored and acknowledged, or given back", async () => {
  const seen = new Set<string>();
  await testCancellation(({ signal }) => run(NEVER, signal), {
    runFor: 100,
    check: () => seen.add(lastAnswers()),
  });
  assert(seen.has("nak ack nak nak") && seen.has("ack ack ack ack"));
});

test("wherever the stop comes, the messages that were taken are stored", async () => {
  const seen = new Set<string>();
  await testCancellation(({ signal }) => run(signal, NEVER), {
    runFor: 100,
    within: 50,
    check: () => seen.add(lastAnswers()),
  });
  assertEquals([...seen].filter((it) => it.includes("nak ack")), []);
  assert(seen.has("ack nak nak nak") && seen.has("ack ack ack ack"));
});
