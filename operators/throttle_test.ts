import { test } from "node:test";
import { throttle } from "@coldflow/flow";
import { assertEquals, assertThrows } from "@std/assert";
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

const BOTH = { trailing: true };
const keys = script([[0, "a"], [10, "b"], [20, "c"]], { end: 30 });

test("throttle() emits the value that opens a window, and ends with its source", () =>
  inFakeTime(async () => {
    assertEquals(await watch(keys.pipe(throttle(100))), [[0, "a"], [30, END]]);
  }));

test("throttle() with both edges waits for the last window to close", () =>
  inFakeTime(async () => {
    assertEquals(await watch(keys.pipe(throttle(100, BOTH))), [[0, "a"], [
      100,
      "c",
    ], [100, END]]);
  }));

test("throttle() emits a lone value once, on either edge", () =>
  inFakeTime(async () => {
    const lone = script(burst(undefined), { end: 500 });
    assertEquals(await watch(lone.pipe(throttle(100, BOTH))), [[0, undefined], [
      500,
      END,
    ]]);
    assertEquals(
      await watch(lone.pipe(throttle(100, { ...BOTH, leading: false }))),
      [[600, undefined], [1000, END]],
    );
  }));

test("throttle() drops a trailing value on a failure", () =>
  inFakeTime(async () => {
    const error = new Error("boom");
    assertEquals(
      await watch(
        script(burst(1, 2), { end: 10, error }).pipe(throttle(100, BOTH)),
      ),
      [[0, 1], [10, error]],
    );
  }));

test("throttle() refuses to have neither edge", () => {
  assertThrows(() => throttle(100, { leading: false }), RangeError, "trailing");
});

test("throttle() emits the chosen edges of each window", () => {
  const edges = fc.constantFrom([true, false], [true, true], [false, true]);
  const cases = fc.tuple(
    schedules,
    durations(1),
    edges,
    fc.constantFrom(0, 1020),
  );
  return forAll(
    cases,
    ([{ events, end }, ms, [leading, trailing], busy]) =>
      inFakeTime(async () => {
        const expected: Event[] = [];
        let pending: number | undefined;
        let closes = -1;
        let free = 0;
        const emit = (at: number, value: unknown): void => {
          expected.push([at, value]);
          [pending, closes, free] = [undefined, at + ms, at + busy];
        };
        for (const [at, value] of events) {
          if (pending !== undefined && closes < at) emit(closes, pending);
          const now = Math.max(at, free);
          const opens = closes < now;
          if (opens) closes = now + ms;
          if (opens && leading) emit(now, value);
          else if (trailing) pending = value;
        }
        if (pending !== undefined) emit(closes, pending);

        const values = script(events, { end }).pipe(
          throttle(ms, { leading, trailing }),
        );
        assertEquals(await watch(values, busy), [...expected, [
          Math.max(end, free),
          END,
        ]]);
      }),
  );
});
