/** Reads the rows of a Postgres query, with `pg-cursor`. */
import { abortable, type Flow, flow, from } from "@coldflow/flow";
import pg from "pg";
import Cursor from "pg-cursor";

/**
 * Each collection has a connection of its own. A lost connection fails the flow.
 *
 * After an abort, the server works on a slow read until it notices that the client
 * has gone. To make it look, set its `client_connection_check_interval`.
 */
export function query<Row>(
  url: string,
  sql: string,
  values: unknown[] = [],
): Flow<Row> {
  return flow(async (ctx) => {
    const client = new pg.Client(url);
    client.on("error", () => {}); // the next read rejects too
    try {
      await abortable(client.connect(), ctx);
      const cursor = client.query(new Cursor<Row>(sql, values));
      while (true) {
        const rows = await abortable(cursor.read(100), ctx);
        if (rows.length === 0) return;
        await ctx.emitAll(from(rows));
      }
    } finally {
      await client.end();
    }
  });
}
