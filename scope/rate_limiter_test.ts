import { test } from "node:test";
import {
  delay,
  flatMapMerge,
  onEach,
  range,
  rateLimit,
  RateLimiter,
} from "@coldflow/flow";
import { runTest } from "@coldflow/flow/testing";
import { assert, assertEquals, assertRejects, assertThrows } from "@std/assert";
import { FAKE_TIMERS } from "../tests/limits/fake_timers.ts";
import { inFakeTime, standIn } from "../tests/support/harness.ts";

/** When each of `count` calls, all made now, gets its turn. */
function turns(
  limiter: RateLimiter,
  count: number,
  now: () => number,
): Promise<number[]> {
  return Promise.all(
    Array.from({ length: count }, () => limiter.acquire().then(now)),
  );
}

/** Fake timers under which `performance.now` stands still. */
async function withStoppedClock(
  body: (now: () => number) => Promise<void>,
): Promise<void> {
  using _clock = standIn(performance, "now", () => 0.1);
  await inFakeTime(body);
}

const CLOCKS: Record<string, typeof withStoppedClock> = {
  "a clock that moves": (body) => runTest((t) => body(() => t.now)),
  "timers alone": withStoppedClock,
};

for (const [clock, inTime] of Object.entries(CLOCKS)) {
  test(`RateLimiter gives count turns a window, on ${clock}`, () =>
    inTime(async (now) => {
      assertEquals(await turns(new RateLimiter(2, 1000), 7, now), [
        0,
        0,
        1000,
        1000,
        2000,
        2000,
        3000,
      ]);
    }));

  test(`RateLimiter keeps to the longest pause, on ${clock}`, () =>
    inTime(async (now) => {
      const limiter = new RateLimiter(Infinity, 1);
      limiter.pause(1000);
      limiter.pause(10);
      assert(!limiter.tryAcquire());
      const waiting = turns(limiter, 2, now);
      await delay(100);
      limiter.pause(200);
      await delay(800);
      limiter.pause(500);
      assertEquals(await waiting, [1400, 1400]);
      limiter.pause(-5);
      assert(limiter.tryAcquire());
    }));
}

test("RateLimiter slides its window, and saves up nothing", () =>
  runTest(async (t) => {
    const limiter = new RateLimiter(2, 100);
    await delay(1000, t);
    limiter.tryAcquire();
    await delay(90, t);
    assertEquals(await turns(limiter, 3, () => t.now), [1090, 1100, 1190]);
  }));

test("RateLimiter waits no more than a window when a fake clock is reset", async () => {
  const limiter = new RateLimiter(1, 100);
  await runTest((t) => delay(3_600_000, t).then(() => limiter.acquire(t)));
  assertEquals(await runTest((t) => turns(limiter, 1, () => t.now)), [100]);
});

test("RateLimiter leaves no timer after its work, a pause or an aborted wait", () =>
  inFakeTime(async (now) => {
    const limiter = new RateLimiter(5, 60_000);
    await turns(limiter, 5, now);
    const controller = new AbortController();
    const waiting = limiter.acquire(controller);
    limiter.pause(90_000);
    controller.abort();
    await assertRejects(() => waiting);
    limiter.pause(120_000);
    assertEquals(now(), 0);
  }));

test("RateLimiter uses no turn under a signal that has aborted", async () => {
  const limiter = new RateLimiter(1, Infinity);
  await assertRejects(() => limiter.acquire({ signal: AbortSignal.abort() }));
  assertEquals([limiter.tryAcquire(), limiter.tryAcquire()], [true, false]);
});

test("RateLimiter in the callback spaces the calls that rateLimit before flatMapMerge lets bunch", async () => {
  const startsOf = (limiter?: RateLimiter) =>
    runTest(async (t) => {
      const starts: number[] = [];
      await range(0, 3).pipe(
        limiter ? onEach(() => {}) : rateLimit(1, 100),
        flatMapMerge(async (n, ctx) => {
          await limiter?.acquire(ctx);
          starts.push(t.now);
          if (n === 0) await delay(1000, ctx);
          return [];
        }, { concurrency: 1 }),
      ).collect();
      return starts;
    });
  assertEquals(await startsOf(), [0, 1000, 1000]);
  assertEquals(await startsOf(new RateLimiter(1, 100)), [0, 1000, 1100]);
});

test("RateLimiter checks its arguments at the call", () => {
  assertThrows(() => new RateLimiter(0, 1), RangeError, "RateLimiter: count");
  assertThrows(() => new RateLimiter(1, 0), RangeError, "RateLimiter: perMs");
  assertThrows(() => new RateLimiter(1, 1).pause(NaN), RangeError, "pause: ms");
});

test("RateLimiter counts weights, and lets no light caller pass a heavy one", () =>
  runTest(async (t) => {
    const limiter = new RateLimiter(10, 100);
    for (const weight of [2, 3, 4]) {
      assert(limiter.tryAcquire({ weight }));
      await delay(10, t);
    }
    const times = [6, 1, 10].map((weight) =>
      limiter.acquire({ ...t, weight }).then(() => t.now)
    );
    assert(!limiter.tryAcquire());
    assertEquals(await Promise.all(times), [110, 120, 220]);
  }));

test("RateLimiter serves lighter callers when the heavy one before them is cancelled", () =>
  runTest(async (t) => {
    const limiter = new RateLimiter(10, 100);
    limiter.tryAcquire({ weight: 2 });
    await delay(50, t);
    limiter.tryAcquire({ weight: 7 });
    const heavy = t.launch((ctx) => limiter.acquire({ ...ctx, weight: 10 }));
    const light = turns(limiter, 2, () => t.now);
    await delay(10, t);
    heavy.cancel();
    assertEquals(await light, [60, 100]);
  }));

test("RateLimiter stays exact with weights that add up to more than 2 ** 53", () =>
  runTest(async (t) => {
    const weight = 2 ** 50 + 1;
    const limiter = new RateLimiter(2 * weight + 1, 100);
    for (let round = 0; round < 40; round++) {
      await limiter.acquire({ weight });
      assertEquals(t.now, round * 50);
      if (round > 0) assert(!limiter.tryAcquire({ weight: 2 }));
      await delay(50, t);
    }
  }));

test("RateLimiter refuses a weight that it could never grant", () => {
  const limiter = new RateLimiter(2, Infinity);
  for (const weight of [3, 0, -1, 1.5, NaN, Infinity]) {
    assertThrows(() => limiter.acquire({ weight }), RangeError, "weight");
    assertThrows(() => limiter.tryAcquire({ weight }), RangeError, "weight");
  }
  const parcels = [{ weight: 9 }, { weight: 9 }, { weight: 9 }];
  assertEquals(parcels.filter(limiter.tryAcquire, limiter).length, 2);
});

for (const [name, { install, fakesClock }] of Object.entries(FAKE_TIMERS)) {
  test(`RateLimiter wakes a waiter on time under ${name}`, async () => {
    using timers = install();
    const limiter = new RateLimiter(1, 60_000);
    limiter.tryAcquire();
    let served = false;
    const waiting = limiter.acquire().then(() => served = true);
    timers.tick(30_000);
    await Promise.resolve();
    assert(!served);
    timers.tick(30_000);
    await waiting;
    assert(!limiter.tryAcquire());
  });

  if (!fakesClock) continue;
  test(`RateLimiter sees time pass while nobody waits under ${name}`, () => {
    const limiter = new RateLimiter(1, 60_000);
    limiter.tryAcquire();
    using timers = install();
    const results = [0, 120_000, 59_999, 2].map((ms) => {
      timers.tick(ms);
      return limiter.tryAcquire();
    });
    assertEquals(results, [false, true, false, true]);
  });
}

test("RateLimiter ignores a jump of the wall clock", () => {
  const realNow = Date.now;
  let jump = 0;
  using _date = standIn(Date, "now", () => realNow() + jump);
  const limiter = new RateLimiter(1, 600_000);
  assert(limiter.tryAcquire());
  jump = 3_600_000;
  assert(!limiter.tryAcquire());
});
