import { test } from "node:test";
import { assertEquals } from "@std/assert";
import { concat, count, flowOf, take } from "@coldflow/flow";
import { inFakeTime } from "../tests/support/harness.ts";
import { counting, eventsOf, failing } from "../tests/support/sample_flows.ts";

const boom = new Error("Boom");

test("concat() starts each flow after the cleanup of the one before", () =>
  inFakeTime(async () => {
    const log: unknown[] = [];
    const two = counting(log).pipe(take(2));
    assertEquals(await eventsOf(concat(two, two)), [1, 2, 1, 2]);
    assertEquals(log, [1, 2, "closed", 1, 2, "closed"]);
  }));

test("concat() starts no flow after a failure", async () => {
  assertEquals(await eventsOf(concat(failing(boom, 1), flowOf(2))), [1, {
    error: boom,
  }]);
});

test("concat() takes no flows, or very many", async () => {
  assertEquals(await eventsOf(concat()), []);
  const many = Array.from({ length: 20_000 }, () => flowOf(1));
  assertEquals(await concat(...many).pipe(count()), many.length);
});
