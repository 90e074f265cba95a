import { test } from "node:test";
import { batched } from "@coldflow/flow";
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
  untimed,
  watch,
} from "../tests/support/scripts.ts";

test("batched() adds no delay, and gathers what comes while the collector is busy", () =>
  inFakeTime(async () => {
    const source = script([[10, "a"], [20, "b"], [30, undefined], [500, "d"]]);
    assertEquals(await watch(source.pipe(batched(10)), 100), [
      [10, ["a"]],
      [110, ["b", undefined]],
      [500, ["d"]],
      [600, END],
    ]);
  }));

test("batched() holds the source back once max values are queued", () =>
  inFakeTime(async () => {
    const source = script([[0, 0], [1, 1], [2, 2], [3, 3]]);
    await watch(source.pipe(batched(2)), 100);
    assertEquals(source.released, [0, 1, 2, 100]);
  }));

test("batched() delivers all that is queued before a failure", () =>
  inFakeTime(async () => {
    const error = new Error("boom");
    const source = script([[0, 1], [10, 2], [20, 3]], { error });
    assertEquals(await watch(source.pipe(batched(5)), 100), [[0, [1]], [100, [
      2,
      3,
    ]], [200, error]]);
  }));

test("batched() emits all that has come, up to max, whenever the collector is free", () => {
  const cases = fc.tuple(
    schedules,
    fc.integer({ min: 1, max: 4 }),
    durations(1),
    fc.boolean(),
  );
  return forAll(
    cases,
    ([schedule, max, busy, fails]) =>
      inFakeTime(async () => {
        // Values that are due together would race the collector's waking.
        const events = schedule.events.map((
          [ms, n],
        ): Event<number> => [ms + n * 20, n]);
        const end = schedule.end + 500;
        const expected: Event[] = [];
        let free = 0;
        for (const queue = [...events]; queue.length > 0;) {
          const now = Math.max(free, queue[0][0]);
          const ready = queue.filter(([ms]) => ms <= now).length;
          expected.push([now, untimed(queue.splice(0, Math.min(ready, max)))]);
          free = now + busy;
        }
        const error = fails ? new Error("boom") : undefined;
        assertEquals(
          await watch(script(events, { end, error }).pipe(batched(max)), busy),
          [...expected, [Math.max(end, free), error ?? END]],
        );
      }),
  );
});
