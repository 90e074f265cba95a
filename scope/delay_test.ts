import { test } from "node:test";
import {
  assertEquals,
  assertRejects,
  assertStrictEquals,
  assertThrows,
} from "@std/assert";
import { FakeTime } from "@std/testing/time";
import { delay } from "@coldflow/flow";
import {
  CountingController,
  inFakeTime,
  settle,
} from "../tests/support/harness.ts";

const DAY = 86_400_000;

test("delay() follows FakeTime to the millisecond", async () => {
  using time = new FakeTime(0);
  let done = false;
  delay(100).then(() => done = true);
  time.tick(99);
  await settle();
  assertEquals(done, false);
  time.tick(1);
  await settle();
  assertEquals(done, true);
});

test("delay() of 30 days is pending on day 29 and done on day 30", async () => {
  using time = new FakeTime(0);
  let done = false;
  delay(30 * DAY).then(() => done = true);
  time.tick(29 * DAY);
  await settle();
  assertEquals(done, false);
  time.tick(DAY);
  await settle();
  assertEquals(done, true);
});

test("delay() clears its timer when aborted late in a very long wait", () =>
  inFakeTime(async (now) => {
    const controller = new AbortController();
    const waiting = delay(60 * DAY, controller);
    await delay(30 * DAY);
    controller.abort("stop");
    assertEquals(await assertRejects(() => waiting), "stop");
    assertEquals(now(), 30 * DAY);
  }));

test("delay(Infinity) sets no timer, and can be aborted", async () => {
  using time = new FakeTime(0);
  const controller = new AbortController();
  const waiting = delay(Infinity, controller);
  assertEquals(time.next(), false);
  controller.abort();
  assertStrictEquals(
    await assertRejects(() => waiting),
    controller.signal.reason,
  );
});

test("delay() sets no timer for a signal that is already aborted", () =>
  inFakeTime(async (now) => {
    const signal = AbortSignal.abort("late");
    assertEquals(await assertRejects(() => delay(10, { signal })), "late");
    assertEquals(now(), 0);
  }));

test("100 concurrent delays put one listener on a signal, and take it off", () =>
  inFakeTime(async () => {
    const controller = new CountingController();
    const waits = Array.from({ length: 100 }, (_, ms) => delay(ms, controller));
    assertEquals(controller.added, 1);
    await Promise.all(waits);
    assertEquals([controller.added, controller.removed], [1, 1]);
  }));

test("delay() notices an abort that came between two waits", () =>
  inFakeTime(async () => {
    const controller = new CountingController();
    await delay(1, controller);
    controller.abort("between");
    assertEquals(await assertRejects(() => delay(1, controller)), "between");
    assertEquals(controller.listeners, 0);
  }));

test("delay() refuses a duration that is not one", () => {
  assertThrows(
    () => delay(NaN),
    RangeError,
    "Cannot delay: ms must be a number, received NaN",
  );
  assertThrows(() => delay("5" as never), TypeError, 'received "5"');
});

test("delay() refuses options that would silently never abort", () => {
  const { signal } = new AbortController();
  assertThrows(() => delay(1, signal as never), TypeError, "not a bare signal");
  assertThrows(
    () => delay(1, { signal: {} as never }),
    TypeError,
    "signal must be an AbortSignal",
  );
  assertThrows(
    () => delay(1, 5 as never),
    TypeError,
    "options must be an object",
  );
});
