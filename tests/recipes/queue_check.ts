/** The recipes for shutdown and queues, on a real Redis and with real signals. */
import process from "node:process";
import { test } from "node:test";
import * as f from "@coldflow/flow";
import { assert, assertEquals } from "@std/assert";
import { createClient } from "redis";
import { popAll } from "../../examples/recipes/pop_all.ts";
import { scratch, Service } from "../runtimes/processes.ts";
import { startRedis } from "../support/redis.ts";
import { codeOf, saveModule } from "./recipe.ts";

async function connectToRedis() {
  const server = await startRedis();
  const { url } = server;
  const [client, reader] = await Promise.all(
    [0, 1].map(() => createClient({ url }).connect()),
  );
  return {
    url,
    client,
    // Its reads never time out, so a test that has seen one finds it still there.
    reader: {
      brPop: (list: Parameters<typeof reader.brPop>[0]) =>
        reader.brPop(list, 0),
    },
    addJobs: (ends: string[]) =>
      Promise.all(ends.map((until) => client.xAdd("jobs", "*", { until }))),
    async untilBlocked() {
      while (!(await client.info("clients")).includes("blocked_clients:1"));
    },
    async [Symbol.asyncDispose]() {
      client.destroy();
      reader.destroy();
      await server[Symbol.asyncDispose]();
    },
  };
}

test("a message that comes after the stop, during a BRPOP, is handled", async () => {
  await using redis = await connectToRedis();
  const stop = new AbortController();
  const handled = popAll(redis.reader, "jobs", stop.signal).pipe(f.toArray());
  await redis.untilBlocked();
  stop.abort();
  await redis.client.lPush("jobs", ["a", "b"]);
  assertEquals(await handled, ["a"]);
  assertEquals(await redis.client.lRange("jobs", 0, -1), ["b"]);
});

test("with takeUntil, that message is lost", async () => {
  await using redis = await connectToRedis();
  const stop = new AbortController();
  const handled = popAll(redis.reader, "jobs", new AbortController().signal)
    .pipe(f.takeUntil(stop.signal), f.toArray());
  await redis.untilBlocked();
  stop.abort();
  await redis.client.lPush("jobs", "a");
  assertEquals([await handled, await redis.client.lLen("jobs")], [[], 0]);
});

/**
 * Runs the worker in a child process, which prints each job as it starts. A
 * job's `until` says when it ends: "now", "SIGTERM" or "never".
 */
function startWorker(folder: { path: string }, url: string, grace: number) {
  const path = saveModule(
    folder.path,
    `${codeOf("queue worker")}
    await runWorker("${url}", async ({ id, message: { until } }, ctx) => {
      const end = until === "SIGTERM" ? f.fromEvent(process, until).pipe(f.first(ctx))
        : until === "never" && f.delay(Infinity, ctx);
      console.log(id);
      await end;
    }, ${grace}).catch((error) => {
      console.log(error.message);
      process.exitCode = 1;
    });
    console.log("end");`,
  );
  return new Service(process.execPath, "--import", "tsx", path);
}

test("on SIGTERM the worker finishes what it has, and the next takes the rest", async () => {
  await using redis = await connectToRedis();
  using folder = scratch();
  const ids = await redis.addJobs([
    ...Array(8).fill("SIGTERM"),
    ...Array(100).fill("now"),
  ]);

  await using first = startWorker(folder, redis.url, 60_000);
  await first.until((line) => line === ids[7]);
  assertEquals(await redis.client.get("jobs:offset"), null);
  assertEquals(await first.stop("SIGTERM"), 0);
  await first.until((line) => line === "end");
  const taken = first.output.slice(0, -1);
  assert(taken.length < ids.length);
  assertEquals(await redis.client.get("jobs:offset"), taken.at(-1));

  await using second = startWorker(folder, redis.url, 60_000);
  await second.until((line) => line === ids.at(-1));
  await redis.untilBlocked();
  assertEquals(await second.stop("SIGTERM"), 0);
  assertEquals([...taken, ...second.output], ids);
  assertEquals(await redis.client.get("jobs:offset"), ids.at(-1));
});

test("at the deadline the worker ends, and commits nothing past a stuck job", async () => {
  await using redis = await connectToRedis();
  using folder = scratch();
  const ids = await redis.addJobs([
    "now",
    "never",
    ...Array(20).fill("now"),
  ]);

  await using worker = startWorker(folder, redis.url, 50);
  await worker.until((line) => line === ids.at(-1));
  while (await redis.client.get("jobs:offset") === null);
  assertEquals(await worker.stop("SIGTERM"), 1);
  await worker.until((line) => line === "Still busy 50 ms after SIGTERM");
  assertEquals(await redis.client.get("jobs:offset"), ids[0]);
});
