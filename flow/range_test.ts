import { test } from "node:test";
import {
  assertEquals,
  assertRejects,
  assertStrictEquals,
  assertThrows,
} from "@std/assert";
import { count, onEach, range } from "@coldflow/flow";
import { eventsOf } from "../tests/support/sample_flows.ts";

const boom = new Error("Boom");

test("range() leaves out its end, in either direction", async () => {
  assertEquals(await eventsOf(range(-1, 2)), [-1, 0, 1]);
  assertEquals(await eventsOf(range(0, 5, 2)), [0, 2, 4]);
  assertEquals(await eventsOf(range(3, 1, -1)), [3, 2]);
});

test("range() is empty when its step leads away from the end", async () => {
  for (const source of [range(1, 1), range(2, 1), range(1, 2, -1)]) {
    assertEquals(await eventsOf(source), []);
  }
});

test("range() gathers no rounding error from a fractional step", async () => {
  assertEquals(await range(0, 1, 0.1).pipe(count()), 10);
});

test("range() without an end stops at an abort", async () => {
  const controller = new AbortController();
  const collecting = range(0, Infinity).pipe(
    onEach((n) => n === 3 && controller.abort(boom)),
    count(controller),
  );
  assertStrictEquals(await assertRejects(() => collecting), boom);
});

test("range() refuses a bad argument by name", () => {
  assertThrows(() => range(Infinity, 1), RangeError, "Cannot range: start");
  assertThrows(() => range(0, NaN), RangeError, "Cannot range: end");
  assertThrows(
    () => range(5, undefined as never),
    TypeError,
    "Cannot range: end",
  );
  assertThrows(() => range(0, 1, 0), RangeError, "Cannot range: step");
});
