import { test } from "node:test";
import { assertEquals, assertRejects, assertThrows } from "@std/assert";
import { createClient } from "redis";
import { onPath, ROOT, run, Service } from "../tests/runtimes/processes.ts";
import { startRedis } from "../tests/support/redis.ts";
import {
  Channel,
  delay,
  map,
  merge,
  onEach,
  take,
  toArray,
} from "@coldflow/flow";
import { consume } from "./redis_streams.ts";

const EXAMPLE = [
  "run",
  "-A",
  "--node-modules-dir=manual",
  "examples/redis_streams.ts",
];

/** A server of its own, whose stream holds an entry for each of `keys`. */
async function startStream(keys: string) {
  const server = await startRedis();
  const { url } = server;
  const client = await createClient({ url }).on("error", () => {}).connect();
  const add = (key: string) =>
    client.xAdd("jobs", "*", { key, task: "resize" });
  await client.xGroupCreate("jobs", "workers", "0", { MKSTREAM: true });
  return {
    server,
    client,
    add,
    ids: await Promise.all([...keys].map(add)),
    options: {
      url,
      stream: "jobs",
      group: "workers",
      name: "me",
      concurrency: 2,
      retries: 1,
      claimAfter: 60_000,
    },
    deliverTo: (name: string, COUNT: number) =>
      client.xReadGroup("workers", name, { key: "jobs", id: ">" }, { COUNT }),
    /** Makes entries look as if `name` had sat on them for an hour. */
    age: (name: string, ids: string | string[]) =>
      client.xClaim("jobs", "workers", name, 0, ids, { IDLE: 3_600_000 }),
    unacknowledged: async () =>
      (await client.xPendingRange("jobs", "workers", "-", "+", 1000))
        .map(({ id }) => id),
    async [Symbol.asyncDispose]() {
      client.destroy();
      await server[Symbol.asyncDispose]();
    },
  };
}

const firstIds = (outcomes: ReturnType<typeof consume>, count: number) =>
  outcomes.pipe(take(count), map(({ input }) => input.id), toArray());

test("a busy key holds up no other, and keeps its order", async () => {
  await using redis = await startStream("aabb");
  const [a1, a2, b1, b2] = redis.ids;
  const gate = new Channel({ capacity: 1 });
  const outcomes = consume(
    redis.options,
    ({ id }, ctx) => id === a1 && gate.receive(ctx),
  ).pipe(onEach(async ({ input }) => {
    if (input.id !== b2) return;
    assertEquals(await redis.unacknowledged(), [a1, a2]);
    await gate.send("open");
  }));

  assertEquals(await firstIds(outcomes, 4), [b1, b2, a1, a2]);
  assertEquals(await redis.unacknowledged(), []);
});

test("an entry that always fails is set aside, and no other repeats", async () => {
  await using redis = await startStream("aaa");
  const [before, bad, after] = redis.ids;
  const calls: string[] = [];
  const outcomes = consume(redis.options, ({ id }) => {
    calls.push(id);
    if (id === bad) throw new Error("Poison");
  });
  await firstIds(outcomes, 3);

  assertEquals(calls, [before, bad, bad, after]);
  assertEquals(await redis.unacknowledged(), []);
  const dead = await redis.client.xRange("jobs:dead", "-", "+");
  assertEquals(dead?.map(({ message }) => ({ ...message })), [{
    id: bad,
    error: "Error: Poison",
    message: '{"key":"a","task":"resize"}',
  }]);
});

test("a dead consumer's entry is found behind many of a live one", async () => {
  await using redis = await startStream("a".repeat(152));
  await redis.deliverTo("busy", 151);
  await redis.age("dead", [redis.ids[150]]);

  const outcomes = consume(redis.options, () => {});

  assertEquals(await firstIds(outcomes, 2), redis.ids.slice(150));
});

test("a restart takes up its own entries first, but for deleted ones", async () => {
  await using redis = await startStream("a".repeat(30));
  await redis.deliverTo("me", 25);
  await redis.client.xDel("jobs", redis.ids[0]);

  const outcomes = consume(redis.options, () => {});

  assertEquals(await firstIds(outcomes, 29), redis.ids.slice(1));
  assertEquals(await redis.unacknowledged(), []);
});

test("an entry that looks abandoned is not claimed again by its own consumer", async () => {
  await using redis = await startStream("a");
  const { client, ids } = redis;
  const searches = async () =>
    Number(/xpending:calls=(\d+)/.exec(await client.info("commandstats"))![1]);
  const options = { ...redis.options, claimAfter: 100 };
  const outcomes = consume(options, async ({ id }) => {
    if (id !== ids[0]) return;
    const before = await searches();
    while (await searches() < before + 5) await redis.age("me", id);
    ids.push(await redis.add("a"));
  });

  assertEquals(await firstIds(outcomes, 2), ids);
});

for (
  const [what, keys, ms] of [
    ["wait for their key", "a".repeat(20), 150],
    ["take longer than claimAfter", "ab", 1500],
    ["wait behind a full queue", "a".repeat(170), 30],
  ] as const
) {
  test(`healthy consumers do not take each other's entries that ${what}`, async () => {
    await using redis = await startStream(keys);
    const calls: string[] = [];
    const consumer = (name: string) =>
      consume({ ...redis.options, name, claimAfter: 500 }, ({ id }, ctx) => {
        calls.push(id);
        return delay(ms, ctx);
      });

    await firstIds(merge(consumer("one"), consumer("two")), keys.length);

    assertEquals(calls.sort(), redis.ids.toSorted());
  });
}

test("an abort acknowledges nothing that is under way", async () => {
  await using redis = await startStream("ab");
  const stop = new AbortController();
  const outcomes = consume(redis.options, ({ id }, ctx) => {
    if (id === redis.ids[1]) stop.abort(new Error("Stop"));
    return delay(Infinity, ctx);
  });

  await assertRejects(() => outcomes.pipe(toArray(stop)), Error, "Stop");

  assertEquals(await redis.unacknowledged(), redis.ids);
  assertEquals(await redis.client.exists("jobs:dead"), 0);
});

test("an XACK that gets no answer can be aborted", async () => {
  await using redis = await startStream("a");
  const { client } = redis;
  const stop = new AbortController();
  const outcomes = consume(
    redis.options,
    () => client.sendCommand(["CLIENT", "PAUSE", "3600000", "WRITE"]),
  ).pipe(toArray(stop));

  while (!(await client.clientList()).some(({ cmd }) => cmd === "xack"));
  stop.abort(new Error("Stop"));

  await assertRejects(() => outcomes, Error, "Stop");
});

test("every entry is handled though a consumer is killed midway", async () => {
  await using redis = await startStream("a".repeat(200));
  const { ids, options } = redis;
  await using victim = new Service(
    onPath("deno"),
    "eval",
    `import { consume } from "./examples/redis_streams.ts";
    await consume(
      ${JSON.stringify(options)},
      ({ id }) => id === "${ids[15]}" && new Promise(() => {}),
    ).collect(({ input }) => console.log(input.id));`,
  );
  await victim.until((id) => id === ids[14]);
  await victim.stop("SIGKILL");
  await redis.age("me", await redis.unacknowledged());

  await using survivor = new Service(onPath("deno"), ...EXAMPLE, options.url);
  await survivor.until((line) => line.startsWith(`${ids[199]} `));

  assertEquals(await survivor.stop("SIGINT"), 0);
  assertEquals(
    [...victim.output, ...survivor.output.map((line) => line.split(" ")[0])],
    ids,
  );
  assertEquals(await redis.unacknowledged(), []);
});

test("the flow fails when its server goes away", async () => {
  await using redis = await startStream("a");
  const outcomes = consume(
    redis.options,
    () => redis.server[Symbol.asyncDispose](),
  );

  await assertRejects(() => outcomes.pipe(toArray()));

  assertThrows(
    () => run(ROOT, onPath("deno"), ...EXAMPLE, redis.options.url),
    Error,
    "redis_streams: connect ECONNREFUSED",
  );
});
