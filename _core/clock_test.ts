import { test } from "node:test";
import { delay } from "@coldflow/flow";
import { runTest } from "@coldflow/flow/testing";
import fakeTimers from "@sinonjs/fake-timers";
import { assert, assertEquals, assertStrictEquals } from "@std/assert";
import { FAKE_TIMERS } from "../tests/limits/fake_timers.ts";
import { standIn } from "../tests/support/harness.ts";
import { areTimersReal, findTimerClock, now } from "./clock.ts";

function assertReal() {
  assert(areTimersReal());
  assertStrictEquals(findTimerClock(), now);
}

test("real timers follow now()", assertReal);

for (const [name, { install, fakesClock }] of Object.entries(FAKE_TIMERS)) {
  test(`the clock that timers follow is found under ${name}`, () => {
    {
      using timers = install();
      assert(!areTimersReal());
      const read = findTimerClock();
      assertEquals(read !== undefined, fakesClock);
      if (read) {
        const start = read();
        timers.tick(5000);
        assertEquals(read() - start, 5000);
      }
    }
    assertReal();
  });
}

test("the clock that timers follow is found in runTest, which it leaves as it was", async () => {
  await runTest(async (t) => {
    assert(!areTimersReal());
    const read = findTimerClock()!;
    const start = read();
    await delay(5000, t);
    assertEquals([read() - start, t.now], [5000, 5000]);
  });
  assertReal();
});

test("timers are real when only Date is faked", () => {
  const clock = fakeTimers.install({ toFake: ["Date"] });
  try {
    assertReal();
  } finally {
    clock.uninstall();
  }
});

test("timers are real behind a wrapper, such as a spy's", () => {
  const real = setTimeout;
  using _spy = standIn(
    globalThis,
    "setTimeout",
    (...args: Parameters<typeof real>) => real(...args),
  );
  assertReal();
});

test("on workerd, timers are real, and none is set to find that out", () => {
  using _host = standIn(globalThis, "navigator", {
    userAgent: "Cloudflare-Workers",
  });
  using _date = standIn(Date, "now", () => 0);
  using _timers = standIn(globalThis, "setTimeout", () => {
    throw new Error("Disallowed operation called within global scope");
  });
  assertReal();
});

test("now() falls back on Date where there is no performance", () => {
  using _performance = standIn(globalThis, "performance", undefined);
  using _date = standIn(Date, "now", () => 42);
  assertEquals(now(), 42);
});
