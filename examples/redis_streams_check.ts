import { test } from "node:test";
import { assertEquals, assertRejects, assertThrows } from "@std/assert";
import { createClient } from "redis";
import {
  freePort,
  onPath,
  ROOT,
  run,
  Service,
} from "../_tools/runtimes/processes.ts";
import { consumerGroup } from "./redis_streams.ts";

const EXAMPLE = ["run", "-A", "examples/redis_streams.ts"];
const JOBS = { stream: "jobs", group: "workers", count: 10, claimAfter: 5_000 };

/** A server of its own, whose stream holds `size` entries. */
async function startRedis(size: number) {
  const port = await freePort();
  const server = new Service(
    onPath("redis-server"),
    ...["--bind", "127.0.0.1", "--port", `${port}`, "--save", ""],
  );
  await server.until((line) => line.includes("Ready to accept connections"));
  const url = `redis://127.0.0.1:${port}`;
  const client = await createClient({ url }).on("error", () => {}).connect();
  const ids: string[] = [];
  for (let n = 0; n < size; n++) {
    ids.push(await client.xAdd("jobs", "*", { n: `${n}` }));
  }
  return {
    url,
    ids,
    server,
    unacknowledged: async () =>
      (await client.xPendingRange("jobs", "workers", "-", "+", size))
        .map(({ id }) => id),
    async [Symbol.asyncDispose]() {
      client.destroy();
      await server.stop("SIGKILL");
    },
  };
}

test("every entry is handled though a consumer is killed midway", async () => {
  await using redis = await startRedis(200);
  const { url, ids } = redis;
  await using victim = new Service(
    onPath("deno"),
    "eval",
    `import { consumerGroup } from "./examples/redis_streams.ts";
    let handled = 0;
    await consumerGroup(${JSON.stringify({ ...JOBS, url, name: "victim" })})
      .collect(async (batch) => {
        for (const { id } of batch) {
          console.log(id);
          if (++handled === 15) await new Promise(() => {});
        }
      });`,
  );
  await victim.until((id) => id === ids[14]);
  assertEquals(await redis.unacknowledged(), ids.slice(10, 20));

  await using survivor = new Service(onPath("deno"), ...EXAMPLE, url);
  await survivor.until(() => true);
  await victim.stop("SIGKILL");
  await survivor.until(() => survivor.output.length === 190);

  assertEquals(await survivor.stop("SIGINT"), 0);
  assertEquals(victim.output, ids.slice(0, 15));
  assertEquals(
    survivor.output.map((line) => line.split(" ")[0]).sort(),
    ids.slice(10).sort(),
  );
  assertEquals(await redis.unacknowledged(), []);
});

test("a batch that the collector fails on is not acknowledged", async () => {
  await using redis = await startRedis(30);
  const { url, ids } = redis;
  const jobs = consumerGroup({ ...JOBS, url, name: "a" });

  await assertRejects(
    () =>
      jobs.collect(([{ id }]) => {
        if (id === ids[10]) throw new Error("Disk full");
      }),
    Error,
    "Disk full",
  );

  assertEquals(await redis.unacknowledged(), ids.slice(10, 20));
});

test("the flow fails when its server goes away", async () => {
  await using redis = await startRedis(1);
  const jobs = consumerGroup({ ...JOBS, url: redis.url, name: "a" });

  await assertRejects(() => jobs.collect(() => redis.server.stop("SIGKILL")));

  assertThrows(
    () => run(ROOT, onPath("deno"), ...EXAMPLE, redis.url),
    Error,
    "redis_streams: connect ECONNREFUSED",
  );
});
