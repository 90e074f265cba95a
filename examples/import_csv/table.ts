/** Where rows go: a table, a reject file, and a record of how far they came. */
import { dropWhile, onCompletion, onEach, type Operator } from "@coldflow/flow";
import { createHash, type Hash } from "node:crypto";
import { DatabaseSync } from "node:sqlite";
import type { Row } from "./csv.ts";

/** SQLite's codes for a busy database, and for a row that a table refuses. */
const BUSY = 5, CONSTRAINT = 19, MISMATCH = 20;

export const isLocked = (error: unknown): boolean => codeOf(error) === BUSY;

/** The last row that was imported, and a hash of all up to it. */
interface Checkpoint {
  readonly line: number;
  readonly hash: string;
}

export class Table implements Disposable {
  readonly rejectFile: string;
  readonly #db: DatabaseSync;
  readonly #name: string;
  readonly #insert: string;
  readonly #hash: Hash;
  #checkpoint: Checkpoint | undefined;

  constructor(database: string, name: string, columns: string[]) {
    this.rejectFile = `${database}.rejects.jsonl`;
    this.#name = name;
    this.#hash = createHash("sha256").update(JSON.stringify(columns));
    const [table, names] = [quote(name), columns.map(quote)];
    this.#insert = `INSERT OR ABORT INTO ${table} (${names})
      VALUES (${names.map(() => "?")})`;

    const db = this.#db = new DatabaseSync(database);
    db.exec(`
      PRAGMA busy_timeout = 5000;
      CREATE TABLE IF NOT EXISTS csv_imports (
        name TEXT PRIMARY KEY COLLATE NOCASE, line INTEGER, hash TEXT
      )`);
    if (!db.prepare("SELECT 1 FROM pragma_table_info(?)").get(name)) {
      db.prepare("DELETE FROM csv_imports WHERE name = ?").run(name);
      db.exec(`CREATE TABLE ${table} (${names.map((it) => `${it} TEXT`)})`);
    }
    this.#checkpoint = this.#readCheckpoint();
    // From here on the caller waits for the lock, where Ctrl-C can reach it.
    db.exec("PRAGMA busy_timeout = 0");
  }

  /** Drops the rows of earlier runs, and fails if they are not the same rows. */
  dropImported(): Operator<Row> {
    let awaited = this.#checkpoint;
    const replaced = new Error(
      `The file was replaced or changed: table ${quote(this.#name)} came ` +
        "from other rows. Drop the table, or name another with --table",
    );
    return (rows) =>
      rows.pipe(
        dropWhile((row) => {
          if (!awaited || row.line > awaited.line) return false;
          addTo(this.#hash, row);
          const isLast = row.line === awaited.line;
          if (isLast && digest(this.#hash) === awaited.hash) {
            awaited = undefined;
          }
          return true;
        }),
        onEach(() => {
          if (awaited) throw replaced;
        }),
        onCompletion((_, { status }) => {
          if (awaited && status === "completed") throw replaced;
        }),
      );
  }

  /** Stores a batch and its checkpoint in one transaction, or nothing. */
  write(batch: Row[]): { stored: number; rejected: number } {
    const db = this.#db;
    // With the whole lock, no later statement can find the database busy.
    // Not `exec`, whose errors on Deno have no code.
    db.prepare("BEGIN EXCLUSIVE").run();
    // After a failure, closing the database rolls the transaction back.
    if (this.#readCheckpoint()?.hash !== this.#checkpoint?.hash) {
      throw new Error("Another import is writing to this table");
    }
    const insert = db.prepare(this.#insert);
    const rejects: string[] = [];
    for (const row of batch) {
      addTo(this.#hash, row);
      const { line, text, fields, problem } = row;
      const reason = problem ?? this.#refusal(() => insert.run(...fields));
      if (!reason) continue;
      const reject = { table: this.#name, line, reason, text };
      rejects.push(`${JSON.stringify(reject)}\n`);
    }
    if (rejects.length > 0) {
      // Before the commit: a crash may list a row twice, but never loses one.
      Deno.writeTextFileSync(this.rejectFile, rejects.join(""), {
        append: true,
      });
    }
    this.#checkpoint = { line: batch.at(-1)!.line, hash: digest(this.#hash) };
    db.prepare("REPLACE INTO csv_imports VALUES (?, ?, ?)")
      .run(this.#name, this.#checkpoint.line, this.#checkpoint.hash);
    db.exec("COMMIT");
    return { stored: batch.length - rejects.length, rejected: rejects.length };
  }

  [Symbol.dispose](): void {
    this.#db.close();
  }

  #readCheckpoint(): Checkpoint | undefined {
    return this.#db.prepare("SELECT line, hash FROM csv_imports WHERE name = ?")
      .get(this.#name) as Checkpoint | undefined;
  }

  /** Why the table refused a row. A failure that is not the row's is thrown. */
  #refusal(insert: () => unknown): string | undefined {
    try {
      insert();
    } catch (error) {
      const isBadRow = [CONSTRAINT, MISMATCH].includes(codeOf(error));
      if (!isBadRow || !this.#db.isTransaction) throw error;
      return (error as Error).message;
    }
  }
}

const quote = (name: string): string => `"${name.replaceAll('"', '""')}"`;
const addTo = (hash: Hash, row: Row): Hash => hash.update(`${row.text}\n`);
const digest = (hash: Hash): string => hash.copy().digest("hex");
const codeOf = (error: unknown): number =>
  Number((error as { errcode?: number }).errcode) & 0xff;
