/** Weights and resizing. What a mutex does too is in `lock_test.ts`. */
import { test } from "node:test";
import { delay, scope, Semaphore } from "@coldflow/flow";
import { runTest } from "@coldflow/flow/testing";
import { assert, assertEquals, assertRejects, assertThrows } from "@std/assert";

const stateOf = (it: Semaphore) => [it.availablePermits, it.waiting];

test("Semaphore lets no light caller pass a heavy one", () =>
  runTest(async (t) => {
    const semaphore = new Semaphore(4);
    const starts = [3, 4, 1, 2].map((weight) =>
      semaphore.withPermit(async (ctx) => {
        const start = t.now;
        await delay(10, ctx);
        return start;
      }, { ...t, weight })
    );
    assertEquals(stateOf(semaphore), [1, 3]);
    assert(!semaphore.tryAcquire());
    assertEquals(await Promise.all(starts), [0, 10, 20, 20]);
    assertEquals(stateOf(semaphore), [4, 0]);
  }));

test("Semaphore serves lighter callers when the heavy one before them is cancelled", () =>
  scope(async ({ launch }) => {
    const semaphore = new Semaphore(3);
    semaphore.tryAcquire();
    const heavy = launch((ctx) => semaphore.acquire({ ...ctx, weight: 3 }));
    const light = [semaphore.acquire(), semaphore.acquire()];
    heavy.cancel();
    assertEquals(stateOf(semaphore), [0, 0]);
    await Promise.all(light);
  }));

test("Semaphore serves none of 50,000 waiters that are cancelled together", async () => {
  const semaphore = new Semaphore(2);
  const controller = new AbortController();
  semaphore.tryAcquire();
  const waits = Array.from(
    { length: 50_000 },
    (_, n) =>
      semaphore.acquire({ signal: controller.signal, weight: n ? 1 : 2 }),
  );
  controller.abort();
  const outcomes = await Promise.allSettled(waits);
  assert(outcomes.every(({ status }) => status === "rejected"));
  assertEquals(stateOf(semaphore), [1, 0]);
});

test("resize() serves waiters at once, and takes nothing from holders", async () => {
  const semaphore = new Semaphore(1);
  const waits = [1, 2, 3, 4].map(() => semaphore.acquire());
  semaphore.resize(3);
  assertEquals(stateOf(semaphore), [0, 1]);
  semaphore.resize(1);
  semaphore.release({ weight: 2 });
  assertEquals(stateOf(semaphore), [0, 1]);
  semaphore.release();
  await Promise.all(waits);
  semaphore.resize(Infinity);
  assertEquals(stateOf(semaphore), [Infinity, 0]);
  semaphore.resize(2);
  assertEquals(stateOf(semaphore), [1, 0]);
});

test("resize() rejects the waiters that no longer fit, and serves those behind them", async () => {
  const semaphore = new Semaphore(5);
  semaphore.tryAcquire();
  const first = semaphore.acquire({ weight: 5 });
  const light = semaphore.acquire({ weight: 2 });
  const last = semaphore.withPermit(() => {}, { weight: 4 });
  semaphore.resize(3);
  await assertRejects(() => first, RangeError, "resized to 3");
  await assertRejects(() => last, RangeError, "weight 4");
  await light;
  assertEquals(stateOf(semaphore), [0, 0]);
});

test("withPermit() gives back a weight that is more than the new size", async () => {
  const semaphore = new Semaphore(5);
  await semaphore.withPermit(() => semaphore.resize(2), { weight: 5 });
  assertEquals(stateOf(semaphore), [2, 0]);
});

test("release() works as a callback that is given other things than options", async () => {
  const semaphore = new Semaphore(10);
  const release = semaphore.release.bind(semaphore);
  semaphore.tryAcquire({ weight: 10 });
  for (const result of [3, "three", null, { id: 3 }, [3]]) {
    await Promise.resolve(result).then(release);
  }
  await Promise.resolve().finally(release);
  [{ weight: 70.5 }, { weight: 2 }].forEach(release);
  assertEquals(semaphore.availablePermits, 8);
});

test("Semaphore refuses a bad weight or size, and changes nothing", () => {
  const semaphore = new Semaphore(3);
  semaphore.tryAcquire({ weight: 2 });
  for (const weight of [4, 0, -1, 1.5, NaN, Infinity]) {
    for (const name of ["acquire", "tryAcquire", "release"] as const) {
      assertThrows(
        () => semaphore[name]({ weight }),
        RangeError,
        `Cannot ${name}: weight must be`,
      );
    }
    assertThrows(() => semaphore.withPermit(() => {}, { weight }), RangeError);
  }
  assertThrows(
    () => semaphore.acquire({ weight: "1" as never }),
    TypeError,
    "weight",
  );
  assertThrows(() => semaphore.resize(0), RangeError, "resize: permits");
  assertEquals(stateOf(semaphore), [1, 0]);
});
