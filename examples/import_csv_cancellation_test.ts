import { test } from "node:test";
import { assert, assertEquals } from "@std/assert";
import { delayEach, map, onEach, range } from "@coldflow/flow";
import { testCancellation } from "@coldflow/flow/testing";
import { importRows } from "./import_csv.ts";
import { isLocked, Table } from "./import_csv/table.ts";

const NEVER = new AbortController().signal;
const LOCKED = Object.assign(new Error("database is locked"), { errcode: 5 });
/** Two rows fill a batch. */
const ROWS = range(1, 6).pipe(
  delayEach(60),
  map((line) => ({
    line,
    text: `${line}`,
    bytes: 2 ** 19,
    fields: [`${line}`],
  })),
);

let read: number[];
let stored: number[];

/** Imports into a table that is locked at the first two tries. */
async function run(stop: AbortSignal, signal: AbortSignal) {
  [read, stored] = [[], []];
  using table = new Table(":memory:", "numbers", ["n"]);
  const write = table.write.bind(table);
  let tries = 0;
  table.write = (batch) => {
    if (tries++ < 2) throw LOCKED;
    stored.push(...batch.map(({ line }) => line));
    return write(batch);
  };
  return await importRows(ROWS, table, {
    stop,
    signal,
    watch: onEach(({ line }) => read.push(line)),
  });
}

test("wherever the stop comes, each row that was read is stored", async (t) => {
  t.mock.method(console, "error", () => {});
  const counts = new Set<number>();

  await testCancellation(async ({ signal }) => {
    const { read, written } = await run(signal, NEVER);
    assertEquals(written, { stored: read, rejected: 0 });
    counts.add(read);
  }, {
    // The waits for the lock are not cut short.
    within: 2000,
    check: () => assertEquals(stored, read),
  });

  assertEquals([...counts].sort(), [0, 1, 2, 3, 4, 5]);
});

test("wherever the abort comes, it ends at once, and leaves no gap in the table", async (t) => {
  t.mock.method(console, "error", () => {});
  let isEverPartial = false;

  await testCancellation(({ signal }) =>
    run(NEVER, signal).catch((error) => {
      // An abort that comes just as a write is refused gives that failure.
      if (!isLocked(error)) throw error;
    }), {
    check() {
      assertEquals(stored, read.slice(0, stored.length));
      isEverPartial ||= stored.length < read.length;
    },
  });

  assert(isEverPartial);
});
