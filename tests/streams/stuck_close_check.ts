/** Closes that never end, on the real clock and on a real database. */
import { spawnSync } from "node:child_process";
import process from "node:process";
import { test } from "node:test";
import { assertEquals, assertInstanceOf, assertMatch } from "@std/assert";
import pg from "pg";
import QueryStream from "pg-query-stream";
import { first, from, TimeoutError, withTimeout } from "@coldflow/flow";
import { bundle } from "../packaging/bundle.ts";
import { failureOf } from "../support/bridge_probes.ts";
import { startPostgres } from "../support/postgres.ts";

const TIMEOUT = { timeout: 60_000 };

/** Runs `program` in a process that has `stuck(options)`, and gives its stderr. */
async function stderrOf(program: string): Promise<string> {
  const input = await bundle(
    `import { Readable } from "node:stream";
    import { first, from } from "@coldflow/flow";
    async function* oneValue() {
      yield 1;
      await new Promise(() => {});
    }
    const stuck = (options) => from(Readable.from(oneValue()), options).pipe(first());
    ${program}`,
    { platform: "node" },
  );
  const { status, stderr } = spawnSync(
    process.execPath,
    ["--input-type=module"],
    { input, encoding: "utf8", ...TIMEOUT },
  );
  assertEquals(status, 0, stderr);
  return stderr;
}

test("closes that take five seconds print one warning", async () => {
  // Timers fire in the order in which they are due. "before" is set before the
  // warning's timer and "after" after it, so a pause cannot change that order.
  const stderr = await stderrOf(`
    setTimeout(() => console.error("before"), 4900);
    stuck();
    stuck();
    setTimeout(() => setTimeout(() => console.error("after"), 5100));
  `);
  assertMatch(
    stderr,
    /^before\n.*a Node stream to close.*closeTimeout.*\nafter\n$/,
  );
});

test("a close that has ended, or has a closeTimeout, prints nothing", async () => {
  const stderr = await stderrOf(`
    stuck({ closeTimeout: Infinity });
    await from(Readable.from([1, 2])).pipe(first());
    await stuck({ closeTimeout: 5100 });
  `);
  assertEquals(stderr, "");
});

test("a script with nothing else to do prints the warning before it exits", async () => {
  assertMatch(await stderrOf("stuck();"), /closeTimeout/);
});

test(
  "closeTimeout ends a query whose backend was killed",
  TIMEOUT,
  async () => {
    await using server = await startPostgres();
    const admin = new pg.Client(server.url);
    await admin.connect();

    async function untilSleeping() {
      const sql = "select from pg_stat_activity where wait_event = 'PgSleep'";
      while ((await admin.query(sql)).rowCount === 0);
    }

    /** A flow of the rows of `sql`, and a function that kills its backend. */
    async function query(sql: string) {
      const client = new pg.Client(server.url).on("error", () => {});
      await client.connect();
      const { rows: [{ pid }] } = await client.query(
        "select pg_backend_pid() as pid",
      );
      const ended = new Promise((resolve) => client.on("end", resolve));
      return {
        rows: from(() => client.query(new QueryStream(sql)), {
          closeTimeout: 100,
        }),
        async kill() {
          await admin.query("select pg_terminate_backend($1)", [pid]);
          await ended;
        },
      };
    }

    try {
      // The reading waits for a row, and the stream emits no event at all.
      const waiting = await query("select pg_sleep(60)");
      const failure = failureOf(waiting.rows.pipe(first()));
      await untilSleeping();
      await waiting.kill();
      assertEquals((await failure as { code: string }).code, "57P01");

      const busy = await query("select generate_series(1, 1000000)");
      assertInstanceOf(await failureOf(busy.rows.collect(busy.kill)), Error);

      // The backend lives, but does not answer the request to close the cursor.
      const slow = await query("select pg_sleep(60)");
      assertInstanceOf(
        await failureOf(withTimeout(100, (ctx) => slow.rows.pipe(first(ctx)))),
        TimeoutError,
      );
      await slow.kill();
    } finally {
      await admin.end();
    }
  },
);
