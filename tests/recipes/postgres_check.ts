/** The recipe for a cursor, on a real PostgreSQL. */
import { after, before, test } from "node:test";
import * as f from "@coldflow/flow";
import { assert, assertEquals, assertRejects } from "@std/assert";
import pg from "pg";
import Cursor from "pg-cursor";
import { query } from "../../examples/recipes/postgres_cursor.ts";
import { freePort } from "../runtimes/processes.ts";
import type { Server } from "../support/background.ts";
import { startPostgres } from "../support/postgres.ts";

const NUMBERS = "select generate_series(1, $1::int) as n";
const OTHERS = `from pg_stat_activity
  where backend_type = 'client backend' and pid <> pg_backend_pid()`;

let server: Server, admin: pg.Client;
before(async () => {
  server = await startPostgres();
  admin = new pg.Client(server.url);
  await admin.connect();
});
after(async () => {
  await admin?.end();
  await server?.[Symbol.asyncDispose]();
});

const others = async (condition = "true") =>
  (await admin.query(`select ${OTHERS} and ${condition}`)).rows.length;
const terminateOthers = () =>
  admin.query(`select pg_terminate_backend(pid, 60000) ${OTHERS}`);
async function untilAlone() {
  while (await others() > 0);
}
async function untilSleeping() {
  while (await others("wait_event = 'PgSleep'") === 0);
}

test("every row comes, in order", async () => {
  for (const length of [0, 100, 250]) {
    assertEquals(
      await query(server.url, NUMBERS, [length]).pipe(f.toArray()),
      Array.from({ length }, (_, index) => ({ n: index + 1 })),
    );
  }
  await untilAlone();
});

test("an early stop reads one batch, and closes the connection", async () => {
  await admin.query("create sequence computed");
  const sql = "select nextval('computed'), generate_series(1, 1000000)";
  assertEquals(await query(server.url, sql).pipe(f.take(3), f.count()), 3);
  await untilAlone();
  const { rows } = await admin.query("select last_value from computed");
  assertEquals(rows, [{ last_value: "100" }]);
});

test("bad SQL and a refused connection fail the flow", async () => {
  await assertRejects(
    () => query(server.url, "select x").collect(),
    Error,
    '"x" does not exist',
  );
  const closed = `postgres://postgres@127.0.0.1:${await freePort()}/postgres`;
  await assertRejects(
    () => query(closed, "select").collect(),
    Error,
    "ECONNREFUSED",
  );
});

test("a connection that is lost between reads fails the flow", async () => {
  let last = 0;
  await assertRejects(
    () =>
      query<{ n: number }>(server.url, NUMBERS, [1000]).collect(({ n }) => {
        last = n;
        return n === 150 && terminateOthers();
      }),
    Error,
    "terminat",
  );
  assertEquals(last, 200);
});

test("a connection that is lost during a read fails the flow", async () => {
  const failing = assertRejects(
    () => query(server.url, "select pg_sleep(600)").collect(),
    Error,
    "terminat",
  );
  await untilSleeping();
  await terminateOthers();
  await failing;
});

test("an abort ends a slow read, on the server too if it checks", async () => {
  const url = `${server.url}?options=-c client_connection_check_interval=10`;
  const stop = new AbortController();
  const reading = query(url, "select pg_sleep(600)").pipe(
    f.count({ signal: stop.signal }),
  );
  await untilSleeping();
  stop.abort(new Error("Stopped"));
  await assertRejects(() => reading, Error, "Stopped");
  await untilAlone();
});

test("an abort while it connects leaves no connection", async () => {
  const stop = new AbortController();
  const reading = query(server.url, "select").pipe(
    f.count({ signal: stop.signal }),
  );
  stop.abort(new Error("Stopped"));
  await assertRejects(() => reading, Error, "Stopped");
  await untilAlone();
});

test("closing a cursor does not settle after its connection is lost", async () => {
  const client = new pg.Client(server.url).on("error", () => {});
  await client.connect();
  const ended = new Promise<void>((resolve) => client.on("end", resolve));
  const cursor = client.query(new Cursor(NUMBERS, [1000]));
  await cursor.read(1);
  await terminateOthers();
  await ended;
  let settled = false;
  cursor.close(() => settled = true);
  await client.end();
  await others();
  assert(!settled);
});
