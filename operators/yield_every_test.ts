import { test } from "node:test";
import { count, range, yieldEvery } from "@coldflow/flow";
import { assertEquals, assertRejects, assertStrictEquals } from "@std/assert";
import { inFakeTime } from "../_tools/support/harness.ts";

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
  const clocks = [Date, performance].map((clock) => ({
    clock,
    own: Object.getOwnPropertyDescriptor(clock, "now"),
  }));
  for (const { clock } of clocks) {
    Object.defineProperty(clock, "now", { value: () => 0, configurable: true });
  }
  try {
    const signal = AbortSignal.timeout(50);
    const busy = range(0, Infinity).pipe(yieldEvery(1000));
    assertStrictEquals(
      await assertRejects(() => busy.pipe(count({ signal }))),
      signal.reason,
    );
  } finally {
    for (const { clock, own } of clocks) {
      if (own) Object.defineProperty(clock, "now", own);
      else Reflect.deleteProperty(clock, "now");
    }
  }
});
