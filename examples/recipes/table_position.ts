/**
 * Handles the rows of a Postgres table, and keeps its position in another.
 *
 * The rows of a partition must be committed in the order of their ids, as they
 * are with one writer. A row that appears behind the position is never read.
 */
import * as f from "@coldflow/flow";
import { handleMessages } from "@coldflow/flow/service";
import type { Pool } from "pg";

export const CREATE_TABLES = `
  create table events (
    partition text, id bigserial, body text not null, primary key (partition, id)
  );
  create table positions (partition text primary key, id bigint not null)`;

/** A row of `events`. `pg` gives a `bigint` as a string. */
export interface Event {
  readonly partition: string;
  readonly id: string;
  readonly body: string;
}

/** Handles each event at least once. Give each partition to one process only. */
export function handleTable(
  db: Pool,
  partitions: string[],
  handle: (event: Event, ctx: f.Context) => unknown,
  { concurrency, stop }: { concurrency: number; stop: AbortSignal },
): f.Flow<Event> {
  const save = `insert into positions values ($1, $2)
    on conflict (partition) do update set id = $2`;
  return f.merge(...partitions.map((name) => eventsOf(db, name))).pipe(
    f.takeUntil(stop),
    handleMessages(handle, {
      concurrency,
      partition: (event) => event.partition,
      commit: ({ partition, id }, ctx) =>
        f.abortable(db.query(save, [partition, id]), ctx),
    }),
  );
}

/** The events after the saved position. At the end, it waits for more. */
function eventsOf(db: Pool, partition: string): f.Flow<Event> {
  const position = "select id from positions where partition = $1";
  const page = `select * from events where partition = $1 and id > $2
    order by id limit 500`;
  return f.flow(async (ctx) => {
    const saved = await f.abortable(db.query(position, [partition]), ctx);
    let last: string = saved.rows[0]?.id ?? "0";
    while (true) {
      const reading = db.query<Event>(page, [partition, last]);
      const { rows } = await f.abortable(reading, ctx);
      if (rows.length === 0) await f.delay(1000, ctx);
      await ctx.emitAll(f.from(rows));
      last = rows.at(-1)?.id ?? last;
    }
  });
}
