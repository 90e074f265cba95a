import { test } from "node:test";
import {
  chunked,
  count,
  first,
  fromEvent,
  groupBy,
  interval,
  range,
  take,
  yieldEvery,
} from "@coldflow/flow";
import { runTest } from "@coldflow/flow/testing";
import { FakeTime } from "@std/testing/time";
import {
  assertEquals,
  assertRejects,
  assertStrictEquals,
  assertThrows,
} from "@std/assert";
import { inFakeTime, standIn } from "../tests/support/harness.ts";

test("yieldEvery() lets timers run after every count values", () =>
  inFakeTime(async () => {
    const log: unknown[] = [];
    await range(0, 5).pipe(yieldEvery(2)).collect((n) => {
      log.push(n);
      if (n === 0 || n === 2) setTimeout(() => log.push("timer"));
    });
    assertEquals(log, [0, 1, "timer", 2, 3, "timer", 4]);
  }));

test("yieldEvery() lets a real timeout stop a busy flow while the clock is frozen", async () => {
  using _date = standIn(Date, "now", () => 0);
  using _clock = standIn(performance, "now", () => 0);
  const signal = AbortSignal.timeout(50);
  const busy = range(0, Infinity).pipe(yieldEvery(1000));
  assertStrictEquals(
    await assertRejects(() => busy.pipe(count({ signal }))),
    signal.reason,
  );
});

test("yieldEvery({ ms }) lets a signal stop a busy flow", async () => {
  const signal = AbortSignal.timeout(5);
  const busy = range(0, Infinity).pipe(yieldEvery({ ms: 1 }));
  assertStrictEquals(
    await assertRejects(() => busy.pipe(count({ signal }))),
    signal.reason,
  );
});

test("yieldEvery({ ms }) pauses when the flow has kept the thread that long, even if no fake timer fires", async () => {
  let time = 0;
  using _clock = standIn(performance, "now", () => time);
  using _timers = new FakeTime();
  const log: unknown[] = [];
  await range(0, 6).pipe(yieldEvery({ ms: 10 })).collect((n) => {
    log.push(n);
    time += 4;
    if (n % 3 === 0) queueMicrotask(() => log.push("other work"));
  });
  assertEquals(log, [0, 1, 2, "other work", 3, 4, 5, "other work"]);
});

test("yieldEvery({ ms }) does not count the time that the flow has waited", () =>
  runTest(async (test) => {
    const times: number[] = [];
    await interval(100).pipe(yieldEvery({ ms: 10 }), take(3)).collect(() =>
      times.push(test.now)
    );
    assertEquals(times, [100, 200, 300]);
  }));

test("yieldEvery({ ms }) lets the groups of a busy groupBy expire", async () => {
  const groups = range(0, Infinity).pipe(
    yieldEvery({ ms: 1 }),
    groupBy((n) => n, (group) => group.pipe(chunked(2)), { idleTimeout: 1 }),
  );
  assertEquals(await groups.pipe(first()), [0]);
});

test("yieldEvery() refuses a time that is not positive", () => {
  assertThrows(
    () => yieldEvery({ ms: 0 }),
    RangeError,
    "ms must be a positive number, received 0",
  );
});

test("yieldEvery({ ms }) does not count a wait that a fake clock skips at once", async () => {
  using time = new FakeTime(0);
  using _clock = standIn(performance, "now", () => Date.now());
  const events = new EventTarget();
  const seen: unknown[] = [];
  const done = fromEvent(events, "x").pipe(yieldEvery({ ms: 10 }), take(3))
    .collect(() => seen.push(Date.now()));
  for (let n = 0; n < 3; n++) {
    events.dispatchEvent(new Event("x"));
    time.tick(100);
  }

  assertEquals(seen, [0, 100, 200]);
  await done;
});
