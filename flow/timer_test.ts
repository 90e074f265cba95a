import { test } from "node:test";
import {
  assertEquals,
  assertRejects,
  assertStrictEquals,
  assertThrows,
} from "@std/assert";
import { concat, delay, first, map, timer } from "@coldflow/flow";
import { inFakeTime } from "../tests/support/harness.ts";
import { abortAfter, eventsOf } from "../tests/support/sample_flows.ts";

const boom = new Error("Boom");

test("timer() emits 0 once, counting from each collection", () =>
  inFakeTime(async (now) => {
    const source = timer(100).pipe(map((n) => [n, now()]));
    await delay(5);
    assertEquals(await eventsOf(concat(source, source)), [[0, 105], [0, 205]]);
  }));

test("timer() rejects at an abort, and leaves no timer", () =>
  inFakeTime(async () => {
    for (const ms of [100, Infinity]) {
      const collecting = timer(ms).pipe(
        first({ signal: abortAfter(10, boom) }),
      );
      assertStrictEquals(await assertRejects(() => collecting), boom);
    }
  }));

test("timer() refuses NaN", () => {
  assertThrows(() => timer(NaN), RangeError, "Cannot timer: ms must be");
});
