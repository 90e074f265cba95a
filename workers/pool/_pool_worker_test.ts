import { test } from "node:test";
import { Worker as NodeWorker } from "node:worker_threads";
import { delay, flowOf, map, range, toArray, yieldNow } from "@coldflow/flow";
import { transfer, WorkerPool } from "@coldflow/flow/worker";
import {
  assert,
  assertEquals,
  assertRejects,
  assertStrictEquals,
} from "@std/assert";
import {
  failureOf,
  gate,
  hasSettled,
} from "../../tests/support/bridge_probes.ts";
import { standIn } from "../../tests/support/harness.ts";
import type { Action, Step } from "../../tests/workers/pool_handlers.ts";
import { testPool } from "../../tests/workers/pools.ts";

const boom = new Error("boom");

testPool("a worker that dies fails its call and its flows, and no other", {
  size: 1,
}, async (rig) => {
  const { pool } = rig;
  for (const [n, action] of (["exit", "crash"] as const).entries()) {
    const { opened, open } = gate();
    const ticks = pool.flow("ticks", rig.memory).collect(open);
    await opened;
    const text = action === "crash" ? "crashed" : "";
    const [, , next] = await Promise.all([
      assertRejects(() => ticks, Error, 'Cannot collect "ticks"'),
      assertRejects(() => pool.call("step", rig.step(n, action)), Error, text),
      pool.call("double", 2),
    ]);
    assertEquals([next, rig.runs(n)], [4, 1]);
  }
  assertEquals(rig.spawned.length, 3);
});

testPool(
  "what a dying worker has sent still arrives",
  { size: 1 },
  async (rig) => {
    const seen: unknown[] = [];
    const words = rig.pool.flow("lastWords").collect((n) => seen.push(n));
    await assertRejects(() => words, Error, '"lastWords"');
    assertEquals(seen.splice(0), [1]);

    const steps = range(0, 9000).pipe(
      map((n) =>
        rig.step(n, n === 3000 ? "exit" : n === 2999 ? "dawdle" : "return")
      ),
      rig.pool.map("step"),
    );
    await assertRejects(
      () => steps.collect((n) => seen.push(n)),
      Error,
      '"step"',
    );
    assertEquals([seen.length, rig.mostRuns, rig.runs(3001)], [3000, 1, 0]);
  },
);

testPool("work that a dead worker had not started goes to the next", {
  size: 1,
}, async (rig) => {
  const { pool } = rig;
  const bytes = Uint8Array.of(1);
  const sendToDoomed = async <T>(send: () => Promise<T>): Promise<T> => {
    rig.memory.fill(0);
    await pool.call("exitAfterReturning", rig.memory);
    await rig.started(0);
    const result = send();
    rig.release();
    return await result;
  };
  assertEquals(
    await sendToDoomed(() =>
      Promise.all([
        pool.call("step", rig.step(1)),
        pool.flow("upTo", 2).pipe(toArray()),
      ])
    ),
    [1, [0, 1]],
  );
  assertEquals(rig.runs(1), 1);
  assertEquals(
    await sendToDoomed(() => flowOf(1, 2).pipe(pool.map("double"), toArray())),
    [2, 4],
  );
  const large = new Uint8Array(1 << 20).fill(7);
  const [echo] = await sendToDoomed(() =>
    flowOf(large).pipe(pool.map("echo"), toArray())
  );
  assertEquals((echo as Uint8Array).at(-1), 7);
  // Its buffer is gone with the worker.
  await assertRejects(
    () =>
      sendToDoomed(() =>
        pool.call("increment", transfer(bytes, [bytes.buffer]))
      ),
    Error,
    'Cannot call "increment": the',
  );
});

testPool(
  "a worker that cannot start fails the waiting work once",
  { size: 2 },
  async (rig) => {
    const { pool } = rig;
    rig.file = "failing_worker.ts";
    await Promise.all([
      ...[1, 2, 3, 4, 5, 6].map((n) => pool.call("double", n)),
      pool.flow("upTo", 1).collect(),
      range(0, Infinity).pipe(pool.map("double")).collect(),
    ].map((work) => assertRejects(() => work, Error, "no configuration")));
    assertEquals(rig.spawned.length, 2);
    while (rig.alive.size > 0) await yieldNow();
    // The pool lets go of a dead worker by the time a timer of 0 ms has fired.
    await delay(0);
    rig.file = "pool_worker.ts";
    assertEquals(await pool.call("double", 2), 4);
  },
);

testPool("a worker that cannot start leaves the work to a healthy one", {
  size: 2,
}, async (rig) => {
  using _console = standIn(console, "warn", () => {});
  const { pool } = rig;
  const busy = pool.call("step", rig.step(0, "spin"));
  await rig.started(0);
  rig.file = "failing_worker.ts";
  const waiting = Promise.all([
    pool.call("double", 1),
    pool.flow("upTo", 2).pipe(toArray()),
    flowOf(2, 3).pipe(pool.map("double"), toArray()),
  ]);
  while (rig.alive.size > 1) await yieldNow();
  rig.release();
  assertEquals([await busy, await waiting], [0, [2, [0, 1], [4, 6]]]);
  assertEquals(rig.spawned.length, 2);
});

test("a spawn that throws, or gives no worker that serves, fails the call", async () => {
  const callWith = async (spawn: () => NodeWorker): Promise<unknown> => {
    await using pool = new WorkerPool(spawn);
    return await pool.call("any");
  };
  assertStrictEquals(
    await failureOf(callWith(() => {
      throw boom;
    })),
    boom,
  );
  await assertRejects(
    () => callWith(() => ({}) as never),
    TypeError,
    "a Worker",
  );
  await assertRejects(
    () => callWith(() => new NodeWorker("0", { eval: true })),
    Error,
    "calls serveWorker()",
  );
});

for (const seed of [1, 2]) {
  testPool(
    `random kills and aborts, with seed ${seed}`,
    { size: 2, grace: 20 },
    async (rig) => {
      let state = seed;
      const random = (below: number) =>
        (state = state * 48271 % 2147483647) % below;
      const actions: Action[] = ["throw", "exit", "wait", "spin", "dawdle"];
      const hangs = ({ action }: Step) =>
        action === "wait" || action === "spin";
      let count = 0;
      const nextStep = (odds: number) =>
        rig.step(count++, actions[random(odds)] ?? "return");

      let successes = 0;
      for (let round = 0; round < 6; round++) {
        const controllers: AbortController[] = [];
        const hanging: Step[] = [];
        const outcomes = Array.from({ length: 12 }, async () => {
          const controller = new AbortController();
          const isCall = random(4) > 0;
          const steps = Array.from(
            { length: isCall ? 1 : 200 },
            () => nextStep(isCall ? 30 : 2000),
          );
          hanging.push(...steps.filter(hangs));
          if (steps.some(hangs) || random(4) === 0) {
            controllers.push(controller);
          }
          const results = await (isCall
            ? rig.pool.call("step", steps[0], controller).then((n) => [n])
            : flowOf(...steps).pipe(rig.pool.map("step"), toArray(controller)))
            .catch((error) =>
              assert(error instanceof Error)
            );
          if (!results) {
            return;
          }
          successes++;
          assertEquals(
            results,
            steps.map(({ n }) =>
              n
            ),
          );
        });
        const victim = random(4);
        const abortFirst = random(controllers.length + 1);
        for (const controller of controllers.slice(0, abortFirst)) {
          controller.abort(boom);
        }
        // The kill comes once some work has ended, or a worker is stuck.
        const chosen = outcomes[random(12)];
        const isStuck = () => hanging.some(({ n }) => rig.runs(n) > 0);
        while (!await hasSettled(chosen) && !isStuck());
        [...rig.alive][victim]?.terminate();
        for (const controller of controllers) controller.abort(boom);
        await Promise.all(outcomes);
      }
      assert(successes > 0);
      assertEquals(rig.mostRuns, 1);
    },
  );
}
