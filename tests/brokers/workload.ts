/** Messages for the checks, and a database to store them in. */
import { delay, withTimeout } from "@coldflow/flow";
import pg from "pg";
import type { Reading } from "../../examples/nats_ingest/readings.ts";
import { CREATE_TABLES } from "../../examples/nats_ingest/store.ts";
import { startPostgres } from "../support/postgres.ts";

/** A message's text, and the rows that it must give. */
export interface Sample {
  readonly text: string;
  readonly rows: Reading[];
  /** Whether it must give a dead letter. */
  readonly isBad: boolean;
}

/** A message with `size` rows. Give each message its own `time`. */
export function sample(time: number, size: number, device = "pump"): Sample {
  const rows = Array.from(
    { length: size },
    (_, n) => ({ device, time, name: `sensor-${n}`, value: time + n / 2 }),
  );
  const values = Object.fromEntries(rows.map((row) => [row.name, row.value]));
  return { text: JSON.stringify({ device, time, values }), rows, isBad: false };
}

/**
 * Messages of up to four rows. One in five has none. One in 200 is bad: it is
 * either not JSON, or refused by Postgres in the middle of a batch.
 */
export function samples(length: number): Sample[] {
  return Array.from({ length }, (_, n) => {
    if (n % 200 !== 101) return sample(n, n * 7 % 5);
    const text = n % 400 === 101 ? `{${n}` : sample(n, 1, "\0").text;
    return { text, rows: [], isBad: true };
  });
}

/** A server with the example's tables, and a connection to it. */
export async function startDatabase() {
  const server = await startPostgres();
  const client = new pg.Client(server.url).on("error", () => {});
  const dispose = async () => {
    await client.end();
    await server[Symbol.asyncDispose]();
  };
  await client.connect().then(() => client.query(CREATE_TABLES))
    .catch((error) => dispose().then(() => Promise.reject(error)));
  const query = async (sql: string, ...values: unknown[]) =>
    (await client.query(sql, values)).rows;
  return {
    url: server.url,
    client,
    query,
    readings: (): Promise<Reading[]> =>
      query(`select device, time::float, name, value from readings
        order by time, name`),
    /** The texts of the bad messages, each once, in alphabetical order. */
    deadLetters: async (): Promise<string[]> =>
      (await query("select distinct data from dead_letters"))
        .map(({ data }) => `${data}`).sort(),
    [Symbol.asyncDispose]: dispose,
  };
}

export type TestDatabase = Awaited<ReturnType<typeof startDatabase>>;

/** Far more than a loaded machine needs. It only turns a hang into a failure. */
const PATIENCE = 300_000;

/** Asks until the answer is yes, for a state that sends no event. */
export function until(isTrue: () => Promise<unknown>): Promise<void> {
  return withTimeout(PATIENCE, async (ctx) => {
    while (!(await isTrue())) await delay(10, ctx);
  });
}
