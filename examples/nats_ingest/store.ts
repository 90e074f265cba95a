/** The tables in Postgres. Each write is safe to repeat, as a message may be. */
import { abortable, type Context, withRetry } from "@coldflow/flow";
import { batchCalls } from "@coldflow/flow/service";
import { BadMessage, type Reading, readingsOf } from "./readings.ts";

/** The part of a `pg.Pool` that is used here. */
export interface Database {
  query(sql: string, values?: unknown[]): Promise<unknown>;
}

/** The lock is for processes that start together, as `if not exists` can race. */
export const CREATE_TABLES = `
  select pg_advisory_xact_lock(hashtext('readings'));
  create table if not exists readings (
    device text, time bigint, name text, value double precision not null,
    primary key (device, time, name)
  );
  create table if not exists dead_letters (
    id text primary key, data bytea not null, error text not null
  )`;

export const INSERT_READINGS = `
  insert into readings
  select * from json_populate_recordset(null::readings, $1)
  on conflict do nothing`;

export const INSERT_DEAD_LETTER =
  "insert into dead_letters values ($1, $2, $3) on conflict do nothing";

/** The most rows in one insert. */
export const BATCH_SIZE = 500;

/**
 * Whether the data is at fault, and not the database. Postgres's codes start
 * with 22 for a bad value, 23 for a violated constraint, and 54 for a key that
 * is too long.
 */
export function isBadData(error: unknown): boolean {
  const { code = "" } = error as { code?: string };
  return error instanceof BadMessage || /^(22|23|54)/.test(code);
}

/** Where each message ends up: as readings, or else as a dead letter. */
export class Store {
  readonly #db: Database;
  readonly #insert = batchCalls(
    (rows: Reading[], ctx: Context) =>
      this.#write(INSERT_READINGS, [JSON.stringify(rows)], ctx),
    { size: BATCH_SIZE, concurrency: 2, isolate: isBadData },
  );

  constructor(db: Database) {
    this.#db = db;
  }

  /** Resolves when all the readings of a message are in the table. */
  save(data: Uint8Array, ctx: Context): Promise<unknown> {
    return Promise.all(readingsOf(data).map((row) => this.#insert(row, ctx)));
  }

  /** Keeps a bad message. It throws any other error, as the message is good. */
  async setAside(
    id: string,
    data: Uint8Array,
    error: unknown,
    ctx: Context,
  ): Promise<void> {
    if (!isBadData(error)) throw error;
    // The error may quote the message, and a text column cannot hold a NUL.
    const text = String(error).replaceAll("\0", "\\0");
    await this.#write(INSERT_DEAD_LETTER, [id, data, text], ctx);
  }

  async #write(sql: string, values: unknown[], { signal }: Context) {
    await withRetry(10, (ctx) => abortable(this.#db.query(sql, values), ctx), {
      when: (error) => !isBadData(error),
      backoff: { max: 10_000 },
      onRetry: (error) => console.error(`Trying again after ${error}`),
      signal,
    });
  }
}
