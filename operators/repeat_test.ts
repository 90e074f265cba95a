import { test } from "node:test";
import { assertEquals } from "@std/assert";
import { count, flowOf, repeat, take } from "@coldflow/flow";
import { eventsOf, failing } from "../tests/support/sample_flows.ts";

const boom = new Error("Boom");

test("repeat() takes the total number of runs", async () => {
  assertEquals(await eventsOf(failing(boom).pipe(repeat(0))), []);
  assertEquals(await eventsOf(flowOf(1, 2).pipe(repeat(1))), [1, 2]);
  assertEquals(await eventsOf(flowOf(1, 2).pipe(repeat(Infinity), take(3))), [
    1,
    2,
    1,
  ]);
});

test("repeat() ends at a failure", async () => {
  assertEquals(await eventsOf(failing(boom, 1).pipe(repeat(2))), [1, {
    error: boom,
  }]);
});

test("repeat() runs many times in constant stack", async () => {
  assertEquals(await flowOf(1).pipe(repeat(100_000), count()), 100_000);
});
