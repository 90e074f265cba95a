import { test } from "node:test";
import { count, range, rateLimit } from "@coldflow/flow";
import { assertEquals } from "@std/assert";
import fc from "fast-check";
import { inFakeTime } from "../tests/support/harness.ts";
import {
  durations,
  END,
  type Event,
  forAll,
  schedules,
  script,
  watch,
} from "../tests/support/scripts.ts";

test("rateLimit() slides its window, and ends without waiting for it", () =>
  inFakeTime(async () => {
    const source = script([[0, "a"], [90, "b"], [95, "c"], [96, "d"]]);
    assertEquals(await watch(source.pipe(rateLimit(2, 100))), [
      [0, "a"],
      [90, "b"],
      [100, "c"],
      [190, "d"],
      [190, END],
    ]);
  }));

test("rateLimit() saves up nothing while the source is silent", () =>
  inFakeTime(async () => {
    const source = script([[1000, "a"], [1000, "b"]]);
    assertEquals(await watch(source.pipe(rateLimit(1, 100))), [[1000, "a"], [
      1100,
      "b",
    ], [1100, END]]);
  }));

test("rateLimit() with a count of Infinity never waits", () =>
  inFakeTime(async (now) => {
    assertEquals(
      await range(0, 1000).pipe(rateLimit(Infinity, 100), count()),
      1000,
    );
    assertEquals(now(), 0);
  }));

test("rateLimit() passes each value as early as its window allows", () => {
  const cases = fc.tuple(
    schedules,
    fc.integer({ min: 1, max: 4 }),
    durations(1),
    fc.constantFrom(0, 1020),
  );
  return forAll(
    cases,
    ([{ events, end }, limit, perMs, busy]) =>
      inFakeTime(async () => {
        const expected: Event[] = [];
        let free = 0;
        for (const [at, n] of events) {
          const now = Math.max(
            at,
            free,
            n < limit ? 0 : expected[n - limit][0] + perMs,
          );
          expected.push([now, n]);
          free = now + busy;
        }
        assertEquals(
          await watch(
            script(events, { end }).pipe(rateLimit(limit, perMs)),
            busy,
          ),
          [...expected, [Math.max(end, free), END]],
        );
      }),
  );
});
