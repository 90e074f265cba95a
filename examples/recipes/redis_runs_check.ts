import { after, test } from "node:test";
import * as f from "@coldflow/flow";
import { assert, assertEquals, assertRejects } from "@std/assert";
import { createClient } from "redis";
import { onPath, ROOT } from "../../tests/runtimes/processes.ts";
import { Background } from "../../tests/support/background.ts";
import { startRedis } from "../../tests/support/redis.ts";
import { outcomeOf } from "../../tests/support/runs.ts";
import { RedisRuns } from "./redis_runs.ts";

const TIMEOUT = { timeout: 60_000 };
const STOPPED = "Error: The answer is cut short: stopped";
const server = await startRedis();
const { url } = server;
const redis = await createClient({ url }).connect();
after(async () => {
  redis.destroy();
  await server[Symbol.asyncDispose]();
});

const read = async (values: f.Flow<string>) =>
  (await outcomeOf(values)).map(String);

/** Another process, whose answer says "a" and "b", and then waits for ever. */
async function runElsewhere(id: string, lease: number) {
  const program = `
    import * as f from "@coldflow/flow";
    import { RedisRuns } from "./examples/recipes/redis_runs.ts";
    await using runs = await RedisRuns.open("${url}", { lease: ${lease} });
    await runs.run("${id}", f.flow(async (ctx) => {
      await ctx.emitAll(f.flowOf("a", "b"));
      console.log("waiting");
      await f.delay(Infinity, ctx).finally(() => console.log("cancelled"));
    }));`;
  const child = new Background(onPath("deno"), [
    "eval",
    "--node-modules-dir=manual",
    program,
  ], {
    cwd: ROOT,
  });
  await child.printed("waiting");
  return child;
}

test(
  "one process runs an answer, and another resumes and stops it",
  TIMEOUT,
  async () => {
    await using owner = await runElsewhere("stopped", 600_000);
    await using runs = await RedisRuns.open(url);
    const readers = [0, 1, 2].map((from) => read(runs.resume("stopped", from)));
    assertEquals(await runs.run("stopped", f.flowOf("twice")), false);

    assertEquals([await runs.stop("stopped"), await runs.stop("stopped")], [
      true,
      false,
    ]);

    assertEquals(await Promise.all(readers), [["a", "b", STOPPED], [
      "b",
      STOPPED,
    ], [STOPPED]]);
    assertEquals([await owner.ended(), owner.output], [
      0,
      "waiting\ncancelled\n",
    ]);
    assertEquals(await read(runs.resume("stopped", 1)), ["b", STOPPED]);
  },
);

test(
  "the lease is renewed, and when the process dies its readers fail",
  TIMEOUT,
  async () => {
    await using owner = await runElsewhere("killed", 3000);
    await using runs = await RedisRuns.open(url, { lease: 400 });
    const reader = runs.resume("killed").values();
    assertEquals((await reader.next()).value, "a");
    const expiry = () => redis.pExpireTime("answer:killed");
    const first = await expiry();
    await f.interval(50).pipe(
      f.filter(async () => await expiry() > first),
      f.first(),
    );

    await owner.stop("SIGKILL");

    assertEquals((await reader.next()).value, "b");
    await assertRejects(() => reader.next(), Error, "The answer is gone");
    assert(!await runs.has("killed"));
  },
);

test(
  "of two servers one runs the answer, and readers get all of it",
  TIMEOUT,
  async () => {
    await using a = await RedisRuns.open(url, { keep: 3_600_000 });
    await using b = await RedisRuns.open(url, { keep: 3_600_000 });
    const words = Array.from({ length: 2500 }, (_, n) => n % 2 ? `é${n}` : "");
    const running = [a, b].map((it) => it.run("whole", f.from(words)));
    assertEquals(await Promise.race(running), false);
    const live = read(b.resume("whole", 3));

    assertEquals((await Promise.all(running)).sort(), [false, true]);
    assertEquals(await live, [...words.slice(3), "done"]);
    assertEquals(await b.stop("whole"), false);
    assertEquals(await b.run("whole", f.flowOf()), false);
    assertEquals(await read(a.resume("whole")), [...words, "done"]);
    assert(await redis.pTTL("answer:whole") > 3_000_000);
  },
);

test(
  "no value follows a stop, however fast the source is",
  TIMEOUT,
  async () => {
    await using runs = await RedisRuns.open(url);
    const running = runs.run("fast", f.range(0, Infinity).pipe(f.map(String)));
    await runs.has("fast"); // It follows the claim on the same connection.
    const seen = await read(
      runs.resume("fast").pipe(
        f.onEach((it) => it === "20" && runs.stop("fast")),
      ),
    );
    assertEquals([await running, seen.pop()], [true, STOPPED]);
    assertEquals(seen, seen.map((_, n) => `${n}`));
    assertEquals(await redis.xLen("answer:fast"), seen.length + 2);
  },
);

test(
  "a source that fails or is aborted fails its readers",
  TIMEOUT,
  async () => {
    await using runs = await RedisRuns.open(url);
    const controller = new AbortController();
    const endings = {
      failed: () => Promise.reject(new Error("Boom")),
      aborted: () => controller.abort(new Error("Boom")),
    };
    for (const [id, end] of Object.entries(endings)) {
      const source = f.flow<string>(({ emit }) => emit("a").then(end));
      await assertRejects(
        () => runs.run(id, source, controller),
        Error,
        "Boom",
      );
      assertEquals(await read(runs.resume(id)), [
        "a",
        "Error: The answer is cut short: failed",
      ]);
    }
  },
);

test(
  "an answer that is gone is not made again by a stop or by its source",
  TIMEOUT,
  async () => {
    await using runs = await RedisRuns.open(url);
    const source = f.flowOf("a").pipe(f.onEach(() => redis.del("answer:gone")));
    await assertRejects(() => runs.run("gone", source), Error, "is gone");
    assertEquals([await runs.stop("gone"), await runs.has("gone")], [
      false,
      false,
    ]);
    assertEquals(await read(runs.resume("gone")), ["unavailable"]);
  },
);
