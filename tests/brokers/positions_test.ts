/** The recipes for a position in a file and in a table, with no server. */
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import * as f from "@coldflow/flow";
import { testCancellation } from "@coldflow/flow/testing";
import { assert, assertEquals, assertRejects } from "@std/assert";
import type { Pool } from "pg";
import { handleLines } from "../../examples/recipes/file_position.ts";
import { handleTable } from "../../examples/recipes/table_position.ts";
import { scratch } from "../runtimes/processes.ts";

function fileOf(text: string) {
  const folder = scratch();
  const path = join(folder.path, "input");
  writeFileSync(path, text);
  /** Handles the rest of the file, and gives the lines that were begun. */
  async function run(handle = (_line: string): unknown => undefined) {
    const begun: string[] = [];
    await handleLines(path, (line) => (begun.push(line), handle(line)), {
      concurrency: 4,
    });
    return begun;
  }
  return { ...folder, run, position: `${path}.position` };
}

test("a file is handled from its position on", async () => {
  using file = fileOf("a\r\n\nb\nc");
  assertEquals(await file.run(), ["a", "", "b", "c"]);
  assertEquals(readFileSync(file.position, "utf8"), "4");
  assertEquals(await file.run(), []);

  writeFileSync(file.position, "2\n");
  assertEquals(await file.run(), ["b", "c"]);
});

test("a file's position never passes a line that failed", async () => {
  using file = fileOf("a\nb\nc\nd\n");
  writeFileSync(file.position, "1");
  const gate = new f.Channel<void>({ capacity: 1 });
  const failLate = (line: string) =>
    line === "b"
      ? gate.receive().then(() => Promise.reject(new Error("Outage")))
      : line === "d" && gate.send();

  await assertRejects(() => file.run(failLate), Error, "Outage");
  assertEquals(await file.run(), ["b", "c", "d"]);
});

test("a position that is not a count is an error", async () => {
  using file = fileOf("a\n");
  for (const text of ["", "-1", "1.5", "one"]) {
    writeFileSync(file.position, text);
    await assertRejects(() => file.run(), Error, "position holds no count");
  }
});

test("a table's position passes only handled events, wherever the cancellation comes", async () => {
  let handled: string[] = [];
  let commits = 0;
  async function query(sql: string, [partition, id]: string[]) {
    if (sql.startsWith("insert")) {
      commits++;
      for (let n = 1; n <= Number(id); n++) {
        assert(handled.includes(partition + n));
      }
    }
    await Promise.resolve();
    const ids = id === "0" ? ["1", "2", "3"] : [];
    return { rows: ids.map((id) => ({ partition, id })) };
  }
  const db = { query } as unknown as Pool;
  const options = { concurrency: 4, stop: new AbortController().signal };

  await testCancellation((ctx) => {
    handled = [];
    return handleTable(db, ["a", "b"], async ({ partition, id }, ctx) => {
      await f.delay(id === "2" ? 50 : 10, ctx);
      handled.push(partition + id);
    }, options).pipe(f.count(ctx));
  }, { runFor: 200 });
  assert(commits > 0);
});
