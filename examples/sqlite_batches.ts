/**
 * Loads a file of JSON lines into SQLite, 500 rows to a transaction. If it
 * fails halfway, every row before the bad line is stored, and the next run
 * carries on from there.
 *
 *     deno run -RW examples/sqlite_batches.ts events.jsonl events.db
 */
import {
  chunked,
  drop,
  filter,
  from,
  lines,
  map,
  withIndex,
} from "@coldflow/flow";
import { DatabaseSync } from "node:sqlite";

interface Row {
  readonly line: number;
  readonly json: string;
}

async function load(input: string, database: string): Promise<void> {
  const file = await Deno.realPath(input);
  using db = new DatabaseSync(database);
  db.exec(`
    PRAGMA busy_timeout = 5000;
    CREATE TABLE IF NOT EXISTS events (
      file TEXT, line INTEGER, json TEXT NOT NULL, PRIMARY KEY (file, line)
    )`);
  const insert = db.prepare("INSERT INTO events VALUES (?, ?, ?)");
  const last = db.prepare("SELECT max(line) AS n FROM events WHERE file = ?");

  let stored = 0;
  function store(rows: Row[]): void {
    // After a failure, closing the database rolls the open transaction back.
    db.exec("BEGIN IMMEDIATE");
    for (const { line, json } of rows) insert.run(file, line, json);
    db.exec("COMMIT");
    stored += rows.length;
  }

  try {
    await from(async function* () {
      using source = await Deno.open(file);
      yield* source.readable;
    }).pipe(
      lines(),
      withIndex(),
      drop(Number(last.get(file)?.n ?? 0)),
      filter(({ value }) => value.trim() !== ""),
      map(({ index, value }) => toRow(index + 1, value)),
      // Before it passes a failure on, it emits the rows that it holds.
      chunked(500),
    ).collect(store);
  } finally {
    console.log(`Stored ${stored} new rows`);
  }
}

function toRow(line: number, json: string): Row {
  try {
    JSON.parse(json);
    return { line, json };
  } catch {
    throw new Error(`Line ${line} is not JSON; mend it and run this again`);
  }
}

try {
  if (Deno.args.length !== 2 || Deno.args[0].startsWith("-")) {
    throw new Error("Usage: sqlite_batches.ts INPUT.jsonl DATABASE");
  }
  await load(Deno.args[0], Deno.args[1]);
} catch (error) {
  console.error(error instanceof Error ? error.message : error);
  Deno.exitCode = 1;
}
