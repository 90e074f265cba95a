/** What `docs/brokers.md` says about batches, so that it stays true. */
import { test } from "node:test";
import * as f from "@coldflow/flow";
import { batchCalls, handleMessages } from "@coldflow/flow/service";
import { runTest } from "@coldflow/flow/testing";
import { assertEquals, assertRejects } from "@std/assert";

/** Each message is its rows. */
const MESSAGES = [[], ["a", "b", "c"]];

/** A table that takes one batch, and then fails. */
function failingTable() {
  const stored: string[] = [];
  function save(rows: string[]): void {
    if (stored.length > 0) throw new Error("Outage");
    stored.push(...rows);
  }
  return { stored, save, acknowledged: new Set<string[]>() };
}

test("acknowledging after flatMapConcat and chunked loses a row, and misses an empty message", async () => {
  const { stored, save, acknowledged } = failingTable();
  const batches = f.from(MESSAGES).pipe(
    f.flatMapConcat((message) => message.map((row) => ({ row, message }))),
    f.chunked(2),
  );
  const done = batches.collect((batch) => {
    save(batch.map(({ row }) => row));
    for (const { message } of batch) acknowledged.add(message);
  });

  await assertRejects(() => done, Error, "Outage");
  assertEquals([stored, [...acknowledged]], [["a", "b"], [["a", "b", "c"]]]);
});

test("handleMessages and batchCalls do neither", async () => {
  const { stored, save, acknowledged } = failingTable();
  const insert = batchCalls(save, { size: 2 });
  const done = f.from(MESSAGES).pipe(
    handleMessages(
      (rows, ctx) => Promise.all(rows.map((row) => insert(row, ctx))),
      { concurrency: 2, ack: (message) => acknowledged.add(message) },
    ),
  );

  await assertRejects(() => done.collect(), Error, "Outage");
  assertEquals([stored, [...acknowledged]], [["a", "b"], [[]]]);
});

test("with too few slots, batches never fill, and each waits for its timeout", async () => {
  /** The sizes of the batches for 1,000 messages of two rows, and the time. */
  const run = (concurrency: number) =>
    runTest(async (clock) => {
      const sizes = new Set<number>();
      const insert = batchCalls((rows: number[], ctx) => {
        sizes.add(rows.length);
        return f.delay(10, ctx);
      }, { size: 500, timeout: 50 });
      await f.range(0, 1000).pipe(
        handleMessages(
          (n, ctx) => Promise.all([insert(n, ctx), insert(n, ctx)]),
          { concurrency, ack() {} },
        ),
      ).collect();
      return [[...sizes], clock.now];
    });

  assertEquals(await run(500), [[500], 4 * 10]);
  assertEquals(await run(100), [[200], 10 * (50 + 10)]);
});
