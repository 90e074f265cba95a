import { test } from "node:test";
import { count, delay, flatMapFirst, flowOf, range } from "@coldflow/flow";
import { assertEquals } from "@std/assert";
import fc from "fast-check";
import { inFakeTime } from "../tests/support/harness.ts";
import {
  burst,
  durations,
  END,
  type Event,
  forAll,
  schedules,
  script,
  watch,
} from "../tests/support/scripts.ts";

test("flatMapFirst() ignores values while its flow runs, cleanup included", () =>
  inFakeTime(async () => {
    const clicks = script([[0, "a"], [5, "b"], [15, "c"], [25, "d"]]);
    const saves = clicks.pipe(
      flatMapFirst((id) => script([[10, id]], { cleanup: 10 })),
    );
    assertEquals(await watch(saves), [[10, "a"], [35, "d"], [45, END]]);
    assertEquals(clicks.released, [0, 5, 15, 25]);
  }));

test("flatMapFirst() is busy while its callback is", () =>
  inFakeTime(async () => {
    const saves = flowOf(1, 2).pipe(
      flatMapFirst((n) => delay(10).then(() => [n])),
    );
    assertEquals(await watch(saves), [[10, 1], [10, END]]);
  }));

test("flatMapFirst() ignores nothing when its flows never wait", async () => {
  assertEquals(
    await range(0, 50_000).pipe(flatMapFirst((n) => [n]), count()),
    50_000,
  );
});

test("flatMapFirst() cancels its flow when the source fails, but not the collector", () =>
  inFakeTime(async () => {
    const error = new Error("boom");
    const saves = script(burst(0), { end: 10, error }).pipe(
      flatMapFirst(() => flowOf(1, 2)),
    );
    assertEquals(await watch(saves, 100), [[0, 1], [100, error]]);
  }));

test("flatMapFirst() takes just the values that find it idle", () => {
  const cases = fc.tuple(schedules, durations(1), fc.constantFrom(0, 1020));
  return forAll(
    cases,
    ([{ events, end }, length, busy]) =>
      inFakeTime(async () => {
        const expected: Event[] = [];
        let idle = 0;
        for (const [ms, value] of events) {
          if (ms < idle) continue;
          expected.push([ms + length, value]);
          idle = ms + length + busy;
        }
        const results = script(events, { end }).pipe(
          flatMapFirst((value) => script([[length, value]])),
        );
        assertEquals(await watch(results, busy), [...expected, [
          Math.max(end, idle),
          END,
        ]]);
      }),
  );
});
