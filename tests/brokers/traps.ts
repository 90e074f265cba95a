/**
 * Stops consumers at chosen rows. The insert of such a row waits in Postgres
 * until its trap is opened, so its consumer is then surely in the middle of a
 * batch, with messages that it has not acknowledged.
 */
import type { Reading } from "../../examples/nats_ingest/readings.ts";
import type { TestDatabase } from "./workload.ts";

/** An insert that waits at a trap. */
export interface Caught {
  /** The index of the trap's row, among those given to `setTraps`. */
  readonly trap: number;
  /** The `application_name` of its connection. */
  readonly writer: string;
  /** The process in Postgres that runs it. */
  readonly pid: number;
}

/** Also logs each row in `writes`, even if `readings` has it already. */
export async function setTraps(
  db: TestDatabase,
  rows: Reading[],
): Promise<void> {
  await db.query(`
    create table traps (trap int, time bigint, name text, unique (time, name));
    create table writes (time bigint, name text, writer text);
    create function watch() returns trigger language plpgsql as $$ begin
      perform pg_advisory_xact_lock_shared(trap) from traps
        where time = new.time and name = new.name;
      insert into writes
        values (new.time, new.name, current_setting('application_name'));
      return new;
    end $$;
    create trigger watch before insert on readings
      for each row execute function watch()`);
  for (const [trap, { time, name }] of rows.entries()) {
    await db.query("insert into traps values ($1, $2, $3)", trap, time, name);
    await db.query("select pg_advisory_lock($1)", trap);
  }
}

/** The inserts that wait now, by the order of their traps. */
export function caught(db: TestDatabase): Promise<Caught[]> {
  return db.query(`
    select trap, application_name as writer, pid
    from pg_locks join pg_stat_activity using (pid) join traps on trap = objid
    where locktype = 'advisory' and not granted order by trap`);
}

/** Ends an insert's connection, so that nothing of its batch is stored. */
export async function rollBack(db: TestDatabase, pid: number): Promise<void> {
  await db.query("select pg_terminate_backend($1, 600000)", pid);
}

export async function openTrap(db: TestDatabase, trap: number): Promise<void> {
  await db.query("select pg_advisory_unlock($1)", trap);
}
