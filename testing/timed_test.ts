import { test } from "node:test";
import { assertEquals, assertThrows } from "@std/assert";
import { delay, first, onEach, takeUntil, timer } from "@coldflow/flow";
import { timed, timeline } from "@coldflow/flow/testing";
import { inFakeTime } from "../tests/support/harness.ts";

test("timed() emits at its times from the start of each collection", () =>
  inFakeTime(async () => {
    const values: [number, unknown][] = [[0, "a"], [30, undefined], [30, "c"]];
    const source = timed(values);
    for (let run = 0; run < 2; run++) {
      assertEquals(await source.pipe(timeline()), {
        values,
        end: 30,
        status: "completed",
      });
    }
  }));

test("timed() keeps to its times under a slow collector", () =>
  inFakeTime(async () => {
    const { values } = await timed([[0, "a"], [10, "b"], [100, "c"]]).pipe(
      onEach(() => delay(25)),
      timeline(),
    );
    assertEquals(values, [[25, "a"], [50, "b"], [125, "c"]]);
  }));

test("timed() completes at its end, or never", () =>
  inFakeTime(async () => {
    assertEquals((await timed([], { end: 40 }).pipe(timeline())).end, 40);
    const endless = timed([[5, "a"]], { end: Infinity });
    assertEquals(
      (await endless.pipe(takeUntil(timer(1e9)), timeline())).end,
      1e9,
    );
  }));

test("timed() leaves no timer after an early stop", () =>
  inFakeTime(async (now) => {
    assertEquals([await timed([[5, "a"], [99, "b"]]).pipe(first()), now()], [
      "a",
      5,
    ]);
  }));

test("timed() refuses times that are missing or run backwards", () => {
  assertThrows(
    () => timed([[5, "a"], [4, "b"]]),
    RangeError,
    "Cannot timed: each time must be at least 5, received 4",
  );
  assertThrows(
    () => timed([[5, "a"]], { end: 4 }),
    RangeError,
    "end must be at least 5",
  );
  assertThrows(() => timed([[NaN, "a"]]), RangeError, "each time");
  assertThrows(() => timed([5] as never), TypeError, "each time");
  assertThrows(() => timed(5 as never), TypeError, "values must be an array");
});
