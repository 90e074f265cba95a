/** The recipes of `docs/service_recipes.md` with no server, on the virtual clock. */
import { EventEmitter } from "node:events";
import type { ServerResponse } from "node:http";
import { Writable } from "node:stream";
import { test } from "node:test";
import * as f from "@coldflow/flow";
import { runTest, testCancellation, timed } from "@coldflow/flow/testing";
import { assert, assertEquals, assertRejects } from "@std/assert";
import { createPool, type Pool } from "generic-pool";
import pg from "pg";
import { borrow } from "../../examples/recipes/borrow.ts";
import { popAll } from "../../examples/recipes/pop_all.ts";
import { query } from "../../examples/recipes/postgres_cursor.ts";
import { readEvents } from "../../examples/recipes/read_events.ts";
import { sendEvents } from "../../examples/recipes/send_events.ts";
import { load, loadWith } from "./recipe.ts";

const answer = (ms: number) => (ctx: f.Context) =>
  f.delay(ms, ctx).then(() => ms);
const fail = (ms: number) => (ctx: f.Context) =>
  f.delay(ms, ctx).then(() => Promise.reject(new Error("HTTP 500")));

test("each backend has a result, and asking can be cancelled anywhere", async () => {
  const { askAll } = await load("several backends", "askAll");
  const backends = [answer(5000), fail(50), answer(100)];
  const results: { value?: number; reason: Error }[] = await runTest((ctx) =>
    askAll(backends, 300, ctx)
  );
  assertEquals(results.map((it) => it.value ?? it.reason.name), [
    "TimeoutError",
    "Error",
    100,
  ]);
  await testCancellation((ctx) =>
    askAll([answer(5000), answer(100)], 300, ctx)
  );
});

test("the two other ways to ask backends lose the answers", () =>
  runTest(async () => {
    const ordered = f.flowOf(answer(5000), answer(100)).pipe(
      f.mapConcurrent((ask, ctx) => ask(ctx), { concurrency: 2 }),
      f.takeUntil(f.timer(300)),
    );
    assertEquals(await ordered.pipe(f.toArray()), []);
    const settle = ({ launch }: f.Scope) =>
      Promise.allSettled(
        [fail(50), answer(100)].map((it) => launch(it).result()),
      );
    await assertRejects(() => f.scope(settle), Error, "HTTP 500");
  }));

test("a hedge sends the second request only if the first has not succeeded", async () => {
  const { hedge } = await load("hedge", "hedge");
  const outcome = (...requests: ReturnType<typeof answer>[]) =>
    runTest(async (clock) => {
      const result = await hedge(
        (ctx: f.Context) => requests.shift()!(ctx),
        200,
        clock,
      )
        .catch((error: Error) => error.name);
      return [result, clock.now, requests.length];
    });
  assertEquals(await outcome(answer(100), answer(1)), [100, 100, 1]);
  assertEquals(await outcome(answer(300), answer(500)), [300, 300, 0]);
  assertEquals(await outcome(fail(10), answer(50)), [50, 250, 0]);
  assertEquals(await outcome(fail(10), fail(50)), ["AggregateError", 250, 0]);
  await testCancellation((ctx) => hedge(answer(300), 200, ctx));
});

test("a caller that leaves a batch does not end it for the others", async () => {
  const { getUser, requests } = await load(
    "batch requests",
    "getUser",
    "requests",
  );
  requests.length = 0;
  const leave = new AbortController();
  const [first, second] = [getUser(1, { signal: leave.signal }), getUser(2)];
  leave.abort(new Error("Left"));

  await assertRejects(() => first, Error, "Left");
  assertEquals([await second, requests], ["user 2", [[2]]]);
});

test("an abort ends popAll when its read ends", async () => {
  const idle = { brPop: () => f.delay(1000).then(() => null) };
  const source = popAll(idle, "jobs", new AbortController().signal);
  await testCancellation((ctx) => source.pipe(f.count(ctx)), {
    runFor: 2500,
    within: 1000,
  });
});

test("a pool gets its resource back wherever the cancellation comes", async () => {
  let pool: Pool<object>;
  await testCancellation((ctx) => {
    pool = createPool({
      create: () => Promise.resolve({}),
      destroy: () => Promise.resolve(),
    }, { max: 1 });
    const use = (_: number, ctx: f.Context) =>
      borrow(pool, (_, ctx) => f.delay(100, ctx), ctx);
    return f.range(0, 3).pipe(
      f.mapConcurrent(use, { concurrency: 3 }),
      f.count(ctx),
    );
  }, { check: () => assertEquals([pool.borrowed, pool.pending], [0, 0]) });
});

test("a graceful stop loses no value, wherever it comes", async () => {
  const process = new EventEmitter();
  const { batchesUntil } = await loadWith(
    { process },
    "shut down",
    "batchesUntil",
  );
  let read: number[], saved: number[];
  await testCancellation(({ signal }) => {
    [read, saved] = [[], []];
    const source = f.flow(async (ctx) => {
      for (let n = 0; n < 5; n++) {
        await f.delay(10, ctx);
        await ctx.emit(n);
        read.push(n);
      }
    });
    return batchesUntil(source, signal).collect((batch: number[]) =>
      f.delay(30).then(() => saved.push(...batch))
    );
  }, {
    within: 30,
    check: () => assertEquals(saved.slice(0, read.length), read),
  });
});

/** The queue worker, on a fake Redis whose stream has the entries 1 to 4. */
async function loadWorker() {
  const process = new EventEmitter();
  const redis = { open: 0, commits: [] as string[] };
  const createClient = () => {
    const connection = new AbortController();
    const reply = (value: unknown, ms = 5) =>
      f.delay(ms, connection).then(() => value);
    const client = Object.assign(new EventEmitter(), {
      connect: () => (redis.open++, reply(client)),
      destroy:
        () => (redis.open--, connection.abort(new Error("Disconnected"))),
      get: () => reply(null),
      set: (_key: string, id: string) =>
        reply("OK").then(() => redis.commits.push(id)),
      xRead({ id }: { id: string }) {
        const messages = [1, 2].map((n) => ({ id: `${Number(id) + n}` }));
        return reply([{ messages }], Number(id) < 4 ? 20 : 60_000);
      },
    });
    return client;
  };
  const { runWorker } = await loadWith(
    { process, createClient },
    "queue worker",
  );
  return { runWorker, process, redis };
}

test("wherever SIGTERM comes, the worker commits what it began, and disconnects", async () => {
  const { runWorker, process, redis } = await loadWorker();
  let begun: string | undefined;
  function handle({ id }: { id: string }, ctx: f.Context) {
    begun = id;
    return f.delay(30, ctx);
  }
  // With no listener, a real SIGTERM would end the process, so this one waits for one.
  const terminate = () => process.emit("SIGTERM") || setTimeout(terminate, 1);

  await testCancellation(({ signal }) => {
    [begun, redis.commits] = [undefined, []];
    signal.addEventListener("abort", terminate);
    return runWorker("", handle);
  }, {
    runFor: 200,
    within: 40,
    check() {
      assertEquals([redis.commits.at(-1), redis.open], [begun, 0]);
      assertEquals(process.listenerCount("SIGTERM"), 0);
    },
  });
});

test("the worker commits nothing past a job that fails late", async () => {
  const { runWorker, process, redis } = await loadWorker();
  const handle = ({ id }: { id: string }, ctx: f.Context) =>
    id === "2" ? fail(500)(ctx) : answer(10)(ctx);

  await runTest(() =>
    assertRejects(() => runWorker("", handle), Error, "HTTP 500")
  );

  assertEquals(redis, { open: 0, commits: ["1"] });
  assertEquals(process.listenerCount("SIGTERM"), 0);
});

test("reading events can be cancelled anywhere", async () => {
  const body = timed([[10, "data: a\n"], [20, "\ndata: b\n\n"]]).pipe(
    f.map((text) => new TextEncoder().encode(text)),
  );
  const headers = new Headers({ "content-type": "text/event-stream" });
  const seen = new Set();
  const original = globalThis.fetch;
  globalThis.fetch = (_, options) =>
    f.delay(100, options).then(() =>
      ({ ok: true, headers, body }) as unknown as Response
    );
  try {
    await testCancellation((ctx) =>
      readEvents("").collect(
        ({ data }) => (seen.add(data), f.delay(5, ctx)),
        ctx,
      )
    );
  } finally {
    globalThis.fetch = original;
  }
  assertEquals([...seen], ["a", "b"]);
});

test("sending events stops whenever the client leaves", async () => {
  let writes = 0;
  await testCancellation(({ signal }) => {
    let timer: ReturnType<typeof setTimeout>;
    const response = new Writable({
      highWaterMark: 1,
      write: (
        _chunk,
        _encoding,
        done,
      ) => (writes++, timer = setTimeout(done, 30)),
      destroy: (error, done) => (clearTimeout(timer), done(error)),
    });
    Object.assign(response, { setHeader() {}, req: { method: "GET" } });
    signal.addEventListener("abort", () => response.destroy());
    return sendEvents(f.interval(20), response as ServerResponse);
  }, { runFor: 150 });
  assert(writes > 1);
});

test("a cursor's connection is closed wherever the cancellation comes", async () => {
  let open = 0;
  class Client extends EventEmitter {
    #connection = new AbortController();
    #pages = [[1, 2], [3], []];
    connect() {
      open++;
      return f.delay(20, this.#connection);
    }
    query() {
      return {
        read: () =>
          f.delay(20, this.#connection).then(() => this.#pages.shift()),
      };
    }
    async end() {
      this.#connection.abort(new Error("Connection terminated"));
      await f.delay(1);
      open--;
    }
  }
  const original = pg.Client;
  Object.assign(pg, { Client });
  try {
    await testCancellation(
      (ctx) => query("", "").collect(() => f.delay(5, ctx), ctx),
      { within: 1, check: () => assertEquals(open, 0) },
    );
  } finally {
    Object.assign(pg, { Client: original });
  }
});
