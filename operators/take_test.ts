import { test } from "node:test";
import { assertEquals, assertThrows } from "@std/assert";
import { concat, flow, flowOf, range, take } from "@coldflow/flow";
import { inFakeTime } from "../tests/support/harness.ts";
import { counting, eventsOf } from "../tests/support/sample_flows.ts";

test("take() closes its source without asking for another value", () =>
  inFakeTime(async () => {
    const log: unknown[] = [];
    assertEquals(await eventsOf(counting(log).pipe(take(2))), [1, 2]);
    assertEquals(log, [1, 2, "closed"]);
  }));

test("take(0) never starts its source", async () => {
  const log: unknown[] = [];
  assertEquals(await eventsOf(counting(log).pipe(take(0))), []);
  assertEquals(log, []);
});

test("take() does not mistake the stop of another take for its own", async () => {
  const two = take<number>(2);
  const inner = range(0, Infinity).pipe(two);
  assertEquals(await eventsOf(concat(inner, flowOf(8, 9)).pipe(take(3))), [
    0,
    1,
    8,
  ]);
  assertEquals(await eventsOf(concat(inner, flowOf(8, 9)).pipe(two)), [0, 1]);
});

test("take() stops through an operator written with collect()", () =>
  inFakeTime(async () => {
    const log: unknown[] = [];
    const source = flow<number>(({ emit }) => counting(log).collect(emit));
    assertEquals(await eventsOf(source.pipe(take(1))), [1]);
    assertEquals(log, [1, "closed"]);
  }));

test("take() refuses a fraction", () => {
  assertThrows(
    () => take(1.5),
    RangeError,
    "Cannot take: count must be a non-negative integer, received 1.5",
  );
});
