import { flowOf, map, range, toArray } from "@coldflow/flow";
import {
  assert,
  assertEquals,
  assertRejects,
  assertStrictEquals,
} from "@std/assert";
import { failureOf } from "../../tests/support/bridge_probes.ts";
import { CLEANED } from "../../tests/workers/pool_handlers.ts";
import { testPool } from "../../tests/workers/pools.ts";

testPool("a settled pool.map() gives each outcome with its input", {
  size: 2,
}, async (rig) => {
  for (const ordered of [true, false]) {
    rig.memory.fill(0);
    const steps = Array.from(
      { length: 600 },
      (_, n) => rig.step(n, n % 7 ? "return" : "throw"),
    );
    const outcomes = await flowOf(...steps).pipe(
      rig.pool.map("step", { settled: true, ordered }),
      toArray(),
    );
    if (!ordered) outcomes.sort((a, b) => a.input.n - b.input.n);
    outcomes.forEach((it, n) => assertStrictEquals(it.input, steps[n]));
    assertEquals(
      outcomes.map((it) =>
        it.status === "fulfilled" ? it.value : `${it.reason}`
      ),
      steps.map(({ n }) => n % 7 ? n : `RangeError: step ${n}`),
    );
    assertEquals(rig.mostRuns, 1);
  }
});

testPool("a settled pool.map() rejects each input that cannot be cloned", {
  size: 1,
}, async ({ pool }) => {
  const isBad = (n: number) => n % 100 < 50;
  const statuses = range(0, 400).pipe(
    map((n) => isBad(n) ? { n, method() {} } : { n }),
    pool.map("echo", { settled: true }),
    map((it) => it.status === "rejected" && it.reason instanceof TypeError),
  );
  assertEquals(
    await statuses.pipe(toArray()),
    Array.from({ length: 400 }, (_, n) => isBad(n)),
  );
});

testPool("a settled pool.map() fails for a dead worker or an unknown name", {
  size: 1,
}, async (rig) => {
  const collect = (name: string) =>
    flowOf(rig.step(0, "exit")).pipe(
      rig.pool.map(name as "step", { settled: true }),
    ).collect();
  await assertRejects(() => collect("nope"), RangeError, "serves only");
  await assertRejects(() => collect("step"), Error, 'Cannot call "step"');
});

testPool("a cancellation is no value of a settled pool.map()", {
  size: 1,
}, async (rig) => {
  const controller = new AbortController();
  const seen: unknown[] = [];
  const done = flowOf(rig.step(0, "wait"))
    .pipe(rig.pool.map("step", { settled: true }))
    .collect((it) => seen.push(it), controller);
  await rig.started(0);
  controller.abort();
  assert(await failureOf(done) === controller.signal.reason);
  assertEquals([seen, rig.memory[CLEANED]], [[], 1]);
});
