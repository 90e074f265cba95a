import { assertEquals, assertStringIncludes } from "@std/assert";
import { DatabaseSync } from "node:sqlite";
import { test } from "node:test";
import { finish, folderOf, start } from "../_tools/support/run_example.ts";

const ROWS = Array.from({ length: 2400 }, (_, id) => JSON.stringify({ id }));

const load = (cwd: string, args = ["in.jsonl", "out.db"]) =>
  finish(start("sqlite_batches.ts", ["-RW"], args, cwd));

function query(folder: string, sql: string): unknown[] {
  using db = new DatabaseSync(`${folder}/out.db`);
  return db.prepare(sql).all().map((row) => row.json);
}

const stored = (folder: string) =>
  query(folder, "SELECT json FROM events ORDER BY line");

test("a bad line halfway loses no row, and the next run adds the rest", async () => {
  using dir = folderOf({ "in.jsonl": ROWS.with(1234, "{oops").join("\n") });
  assertEquals(await load(dir.path), {
    code: 1,
    out: ["Stored 1234 new rows"],
    err: ["Line 1235 is not JSON; mend it and run this again"],
  });
  assertEquals(stored(dir.path), ROWS.slice(0, 1234));

  Deno.writeTextFileSync(`${dir.path}/in.jsonl`, `${ROWS.join("\n")}\n\n`);
  assertEquals(await load(dir.path), {
    code: 0,
    out: ["Stored 1166 new rows"],
    err: [],
  });
  assertEquals(stored(dir.path), ROWS);
});

test("a batch that the database refuses is stored whole by the next run", async () => {
  using dir = folderOf({ "in.jsonl": "" });
  await load(dir.path);
  query(
    dir.path,
    `CREATE TRIGGER refuse BEFORE INSERT ON events WHEN new.line = 1234
     BEGIN SELECT raise(ABORT, 'Refused'); END`,
  );
  Deno.writeTextFileSync(`${dir.path}/in.jsonl`, ROWS.join("\n"));
  assertEquals((await load(dir.path)).err, ["Refused"]);
  assertEquals(stored(dir.path), ROWS.slice(0, 1000));

  query(dir.path, "DROP TRIGGER refuse");
  assertEquals((await load(dir.path)).code, 0);
  assertEquals(stored(dir.path), ROWS);
});

test("the loader answers a bad argument with one line", async () => {
  using dir = folderOf({ "in.jsonl": ROWS.join("\n") });
  for (
    const [message, ...args] of [
      ["Usage:"],
      ["No such file", "gone.jsonl", "out.db"],
      ["not a database", "in.jsonl", "in.jsonl"],
    ]
  ) {
    const { code, err } = await load(dir.path, args);
    assertEquals([code, err.length], [1, 1]);
    assertStringIncludes(err[0], message);
  }
});
