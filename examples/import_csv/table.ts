/** Stores rows in a table, bad rows in a reject file, and a checkpoint to resume from. */
import { dropWhile, onCompletion, onEach, type Operator } from "@coldflow/flow";
import { createHash, type Hash } from "node:crypto";
import { DatabaseSync } from "node:sqlite";
import type { Row } from "./csv.ts";

/** SQLite's codes for a busy database, and for a row that a table refuses. */
const BUSY = 5, CONSTRAINT = 19, MISMATCH = 20;

export const isLocked = (error: unknown): boolean => codeOf(error) === BUSY;

/** The last row that was imported, and a hash of the rows up to it. */
interface Checkpoint {
  readonly line: number;
  readonly hash: string;
}

/** A row of SQLite's `table_info`. */
interface Column {
  readonly name: string;
  readonly type: string;
  readonly notnull: number;
  readonly pk: number;
}

export class Table implements Disposable {
  readonly rejectFile: string;
  readonly #db: DatabaseSync;
  readonly #name: string;
  readonly #insert: string;
  /** What an empty cell is stored as, for each column of the file. */
  readonly #emptyValues: ("" | null)[];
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
    const tableColumns = db.prepare("SELECT * FROM pragma_table_info(?)")
      .all(name) as unknown as Column[];
    this.#emptyValues = matchColumns(columns, tableColumns).map(emptyValueOf);
    this.#checkpoint = this.#readCheckpoint();
    // Ctrl-C cannot interrupt SQLite's wait for a lock, so the caller retries.
    db.exec("PRAGMA busy_timeout = 0");
  }

  /** Drops the rows of earlier runs, and fails if they are not the same rows. */
  dropImported(): Operator<Row> {
    let unreached = this.#checkpoint;
    const replaced = new Error(
      `The file was replaced or changed: table ${quote(this.#name)} came ` +
        "from other rows. Drop the table, or name another with --table",
    );
    return (rows) =>
      rows.pipe(
        dropWhile((row) => {
          if (!unreached || row.line > unreached.line) return false;
          addTo(this.#hash, row);
          const isLast = row.line === unreached.line;
          if (isLast && digest(this.#hash) === unreached.hash) {
            unreached = undefined;
          }
          return true;
        }),
        onEach(() => {
          if (unreached) throw replaced;
        }),
        onCompletion((_, { status }) => {
          if (unreached && status === "completed") throw replaced;
        }),
      );
  }

  /** Stores a batch and its checkpoint in one transaction, or nothing. */
  write(batch: Row[]): { stored: number; rejected: number } {
    const db = this.#db;
    // With an exclusive lock, no later statement can find the database busy.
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
      const values = fields.map((field, i) => field || this.#emptyValues[i]);
      const reason = problem ?? this.#tryInsert(() => insert.run(...values));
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

  /** Returns the reason if the table refuses the row. Throws any other failure. */
  #tryInsert(insert: () => unknown): string | undefined {
    try {
      insert();
    } catch (error) {
      const isBadRow = [CONSTRAINT, MISMATCH].includes(codeOf(error));
      if (!isBadRow || !this.#db.isTransaction) throw error;
      return (error as Error).message;
    }
  }
}

/** The table's column for each name. SQLite would drop the second of two values. */
function matchColumns(
  names: string[],
  columns: Column[],
): (Column | undefined)[] {
  const keys = columns.filter(({ pk }) => pk);
  const rowid = keys.length === 1 && /^integer$/i.test(keys[0].type)
    ? keys[0]
    : undefined;
  const seen = new Map<Column | string, string>();
  return names.map((name) => {
    const isRowid = /^(rowid|oid|_rowid_)$/i.test(name);
    const column = columns.find((it) => foldCase(it.name) === foldCase(name)) ??
      (isRowid ? rowid : undefined);
    const target = column ?? (isRowid ? "rowid" : name);
    if (seen.has(target)) {
      throw new Error(
        `duplicate column name: "${
          seen.get(target)
        }" and "${name}" are one column to SQLite; rename one`,
      );
    }
    seen.set(target, name);
    return column;
  });
}

/**
 * NULL, unless the column is for text, has no type or must have a value. A key
 * gets no NULL either, because SQLite would make up a number for it.
 */
function emptyValueOf(column: Column | undefined): "" | null {
  if (!column || column.notnull || column.pk) return "";
  return /char|clob|text|^any$|^$/i.test(column.type) ? "" : null;
}

/** SQLite ignores the case of ASCII letters only. */
const foldCase = (name: string): string =>
  name.replace(/[A-Z]/g, (letter) => letter.toLowerCase());
const quote = (name: string): string => `"${name.replaceAll('"', '""')}"`;
/** A file that was saved again with other line breaks has the same hash. */
const addTo = (hash: Hash, row: Row): Hash =>
  hash.update(`${row.text.replace(/\r\n?/g, "\n")}\n`);
const digest = (hash: Hash): string => hash.copy().digest("hex");
const codeOf = (error: unknown): number =>
  Number((error as { errcode?: number }).errcode) & 0xff;
