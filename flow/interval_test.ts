import { test } from "node:test";
import {
  assertEquals,
  assertRejects,
  assertStrictEquals,
  assertThrows,
} from "@std/assert";
import { count, delay, interval, take } from "@coldflow/flow";
import { inFakeTime } from "../tests/support/harness.ts";
import { abortAfter } from "../tests/support/sample_flows.ts";

const boom = new Error("Boom");

test("interval() waits before each value, from when the collector is done", () =>
  inFakeTime(async (now) => {
    const seen: number[][] = [];
    await interval(100).pipe(take(3)).collect((n) => {
      seen.push([n, now()]);
      return n === 1 && delay(30);
    });
    assertEquals(seen, [[0, 100], [1, 200], [2, 330]]);
  }));

test("interval() rejects at an abort, and leaves no timer", () =>
  inFakeTime(async (now) => {
    const collecting = interval(100).pipe(
      count({ signal: abortAfter(250, boom) }),
    );
    assertStrictEquals(await assertRejects(() => collecting), boom);
    assertEquals(now(), 250);
  }));

test("interval() refuses a period that is not positive", () => {
  for (const ms of [0, -1, NaN]) {
    assertThrows(
      () => interval(ms),
      RangeError,
      `Cannot interval: ms must be a positive number, received ${ms}`,
    );
  }
});
