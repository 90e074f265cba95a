import { test } from "node:test";
import { count, range, yieldEvery } from "@coldflow/flow";
import { assertEquals, assertRejects, assertStrictEquals } from "@std/assert";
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
