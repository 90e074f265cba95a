import { readFileSync } from "node:fs";
import { test } from "node:test";
import {
  delay,
  first,
  flowOf,
  map,
  onEach,
  range,
  TimeoutError,
  toArray,
  withTimeout,
} from "@coldflow/flow";
import { serveWorker, transfer, WorkerPool } from "@coldflow/flow/worker";
import {
  assert,
  assertEquals,
  assertRejects,
  assertStrictEquals,
  assertThrows,
} from "@std/assert";
import { failureOf, gate } from "../tests/support/bridge_probes.ts";
import { CountingController, standIn } from "../tests/support/harness.ts";
import { withStorage } from "../tests/support/storage.ts";
import { CLEANED } from "../tests/workers/pool_handlers.ts";
import { testPool } from "../tests/workers/pools.ts";

const boom = new Error("boom");

testPool(
  "pool.call() gives whole results, in turn",
  { size: 1 },
  async (rig) => {
    const { pool } = rig;
    assertEquals(rig.spawned.length, 0);
    const values = ["text", [1, 2], undefined, null, new Map([[1, 2n]])];
    const settled: unknown[] = [];
    const controller = new CountingController();
    await Promise.all(
      values.map(async (it) =>
        settled.push(await pool.call("echo", it, controller))
      ),
    );
    assertEquals(settled, values);
    assertEquals(await pool.call("later", 7), 7);
    assertEquals([rig.spawned.length, controller.listeners], [1, 0]);
    await withStorage((storage) =>
      storage.run("mine", async () => {
        await pool.call("double", 1);
        assertEquals(storage.getStore(), "mine");
      })
    );
  },
);

testPool("a bad call fails alone", { size: 1 }, async (rig) => {
  const { pool } = rig;
  const fails = (
    call: Promise<unknown>,
    Kind: ErrorConstructor,
    text: string,
  ) => assertRejects(() => call, Kind, text);
  const results = await Promise.all([
    fails(pool.call("nope" as "kept"), RangeError, '"nope": the worker serves'),
    fails(pool.call("echo", () => {}), TypeError, 'the input of "echo"'),
    fails(
      pool.call("step", rig.step(0, "function")),
      TypeError,
      "the result of",
    ),
    fails(pool.call("step", rig.step(1, "throw")), RangeError, "step 1"),
    fails(pool.call("upTo", 3), TypeError, "pool.flow()"),
    pool.call("double", 2),
  ]);
  assertEquals([results.at(-1), rig.spawned.length], [4, 1]);
});

testPool("a pool grows only as far as needed", { size: 2 }, async (rig) => {
  for (const n of [1, 2, 3]) await rig.pool.call("double", n);
  assertEquals(rig.spawned.length, 1);
  const calls = [0, 1, 2].map((n) =>
    rig.pool.call("step", rig.step(n, "spin"))
  );
  await Promise.all([rig.started(0), rig.started(1)]);
  assertEquals([rig.spawned.length, rig.runs(2)], [2, 0]);
  rig.release();
  assertEquals(await Promise.all(calls), [0, 1, 2]);
});

testPool(
  "an abort waits for the handler's cleanup",
  { size: 1 },
  async (rig) => {
    const { pool } = rig;
    const signal = AbortSignal.abort(boom);
    assertStrictEquals(
      await failureOf(pool.call("double", 1, { signal })),
      boom,
    );
    assertEquals(rig.spawned.length, 0);

    const controller = new AbortController();
    const calls = [0, 1].map((n) =>
      failureOf(pool.call("step", rig.step(n + 1, "wait"), controller))
    );
    await rig.started(1);
    controller.abort(boom);
    assertEquals(await Promise.all(calls), [boom, boom]);
    assertEquals([rig.memory[CLEANED], rig.runs(2)], [1, 0]);

    const other = new AbortController();
    const call = pool.call("badCleanup", rig.memory, other);
    await rig.started(0);
    other.abort();
    await assertRejects(() => call, Error, "cleanup failed");
    assertEquals(rig.spawned.length, 1);
  },
);

testPool(
  "withTimeout() stops an endless loop",
  { size: 1, grace: 5 },
  async (rig) => {
    const { pool } = rig;
    await pool.call("double", 1);
    // The test fires the timeout's timer itself, once the loop has begun.
    let expire!: () => void;
    const timers = standIn(globalThis, "setTimeout", (callback: () => void) => {
      expire = callback;
    });
    const stuck = withTimeout(3_600_000, (ctx) => {
      timers[Symbol.dispose]();
      return pool.call("step", rig.step(0, "spin"), ctx);
    });
    const next = pool.call("double", 2);
    await rig.started(0);
    expire();
    await assertRejects(() => stuck, TimeoutError);
    assert(!rig.alive.has(rig.spawned[0]));
    assertEquals([await next, rig.spawned.length], [4, 2]);
  },
);

testPool(
  "pool.flow() feeds pool.map() on one worker",
  { size: 1 },
  async (rig) => {
    const { pool } = rig;
    const doubled = pool.flow("upTo", 5000).pipe(pool.map("double"), toArray());
    const expected = range(0, 5000).pipe(map((n) => n * 2), toArray());
    assertEquals(await doubled, await expected);
    assertEquals(await pool.flow("ticks", rig.memory).pipe(first()), 1);
    assertEquals(rig.memory[CLEANED], 1);
  },
);

testPool("a flow that ignores its cancellation is terminated", {
  size: 1,
  grace: 5,
}, async (rig) => {
  const stuck = rig.pool.flow("stuck", rig.memory);
  assertEquals(await stuck.pipe(onEach(() => rig.started(0)), first()), 1);
  assertEquals([await rig.pool.call("double", 2), rig.spawned.length], [4, 2]);
});

testPool("a cancelled flow does not end the call that holds it up", {
  size: 1,
  grace: 0,
}, async (rig) => {
  const { opened, open } = gate();
  const controller = new AbortController();
  const ticks = failureOf(
    rig.pool.flow("ticks", rig.memory).collect(open, controller),
  );
  await opened;
  const call = rig.pool.call("step", rig.step(0, "spin"));
  await rig.started(0);
  controller.abort(boom);
  // This timer is due after that of the grace period.
  await delay(0);
  const next = rig.pool.call("double", 2);
  rig.release();
  assertEquals(await Promise.all([call, ticks, next]), [0, boom, 4]);
});

testPool(
  "transfer() moves inputs, results and values",
  { size: 1 },
  async ({ pool }) => {
    const moved = (n: number) => {
      const bytes = Uint8Array.of(n);
      return transfer(bytes, [bytes.buffer]);
    };
    const input = moved(1);
    assertEquals(await pool.call("increment", input), Uint8Array.of(2));
    assertEquals([input.length, await pool.call("kept")], [0, 0]);
    await assertRejects(
      () => pool.call("increment", input),
      TypeError,
      "moved",
    );

    const inputs = Array.from(
      { length: 99 },
      (_, n) => n % 3 ? Uint8Array.of(n) : moved(n),
    );
    const results = await flowOf(...inputs).pipe(
      pool.map("increment"),
      toArray(),
    );
    assertEquals(results, inputs.map((_, n) => Uint8Array.of(n + 1)));
    assertEquals(
      inputs.map((it) => it.length),
      inputs.map((_, n) => n % 3 ? 1 : 0),
    );

    const buffers = await pool.flow("buffers", 3).pipe(toArray());
    assertEquals(buffers, [0, 1, 2].map((n) => Uint8Array.of(n)));
    assertEquals(await pool.call("kept"), 0);
  },
);

testPool(
  "close() cancels all work, and refuses more",
  { size: 1 },
  async (rig) => {
    const { pool } = rig;
    const { opened, open } = gate();
    const work = [
      pool.flow("ticks", rig.memory).collect(open),
      pool.call("step", rig.step(0, "wait")),
      pool.call("step", rig.step(1)),
      flowOf(rig.step(2)).pipe(pool.map("step")).collect(),
    ].map(failureOf);
    await Promise.all([opened, rig.started(0)]);
    await Promise.all([pool.close(), pool.close()]);
    assertEquals([rig.memory[CLEANED], rig.runs(1), rig.runs(2)], [2, 0, 0]);
    assertEquals(rig.alive.size, 0);
    for (const error of await Promise.all(work)) {
      assertEquals((error as Error).name, "AbortError");
    }
    for (
      const late of [
        () => pool.call("double", 1),
        () => pool.flow("upTo", 1).collect(),
        () => flowOf(1).pipe(pool.map("double")).collect(),
      ]
    ) await assertRejects(late, Error, "the pool is closed");
  },
);

testPool(
  "close() ends a worker that is still starting",
  { size: 2 },
  async (rig) => {
    const call = failureOf(rig.pool.call("double", 1));
    {
      await using _ = rig.pool;
    }
    assertEquals([(await call as Error).name, rig.alive.size], [
      "AbortError",
      0,
    ]);
  },
);

testPool("a collector can close its pool", { size: 2 }, async ({ pool }) => {
  const done = range(0, Infinity).pipe(pool.map("double"))
    .collect((n) => n === 2000 ? pool.close() : undefined);
  assertEquals((await failureOf(done) as Error).name, "AbortError");
});

test("the pool's functions check their arguments", () => {
  const spawn = () => null as never;
  const pool = new WorkerPool(spawn);
  const bytes = new Uint8Array(1);
  assertThrows(() => new WorkerPool(null as never), TypeError, "spawn");
  assertThrows(() => new WorkerPool(spawn, { size: 0 }), RangeError, "size");
  assertThrows(() => new WorkerPool(spawn, { grace: -1 }), RangeError, "grace");
  assertThrows(() => pool.call(1 as never), TypeError, "name");
  assertThrows(() => pool.flow(1 as never), TypeError, "name");
  assertThrows(
    () => pool.map("a", { ordered: 1 as never }),
    TypeError,
    "ordered",
  );
  assertThrows(
    () => pool.map("a", { settled: 1 as never }),
    TypeError,
    "settled",
  );
  assertThrows(() => transfer(1 as never, []), TypeError, "value");
  assertThrows(
    () => transfer(bytes, bytes.buffer as never),
    TypeError,
    "array",
  );
  assertThrows(() => transfer(bytes, [bytes]), TypeError, "bytes.buffer");
  assertThrows(() => serveWorker({ a: 1 as never }), TypeError, "handlers.a");
  assertThrows(() => serveWorker({}, { port: {} as never }), TypeError, "port");
  assertThrows(() => serveWorker({}), Error, "not a worker");
});

test("the manual shows the worker's script that its example runs", () => {
  const read = (name: string) =>
    readFileSync(new URL(`../docs/${name}`, import.meta.url), "utf8");
  assert(read("workers.md").includes(read("work.ts")));
});
