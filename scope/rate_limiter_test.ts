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
