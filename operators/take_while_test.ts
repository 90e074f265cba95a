import { test } from "node:test";
import { assertEquals } from "@std/assert";
import { flowOf, onEach, takeWhile, toArray } from "@coldflow/flow";
import { inFakeTime } from "../tests/support/harness.ts";
import { counting, eventsOf } from "../tests/support/sample_flows.ts";

test("takeWhile() leaves out the value that it refuses, and closes its source", () =>
  inFakeTime(async () => {
    for (
      const predicate of [
        (n: number) => n < 3,
        (n: number) => Promise.resolve(n < 3),
      ]
    ) {
      const log: unknown[] = [];
      assertEquals(
        await eventsOf(counting(log).pipe(takeWhile<number>(predicate))),
        [1, 2],
      );
      assertEquals(log, [1, 2, 3, "closed"]);
    }
  }));

test("takeWhile() with inclusive emits the value that ends it, and reads no more", async () => {
  const read: number[] = [];
  const source = flowOf(1, 2, 3).pipe(onEach((n) => read.push(n)));

  assertEquals(
    await source.pipe(takeWhile((n) => n < 2, { inclusive: true }), toArray()),
    [1, 2],
  );
  assertEquals(read, [1, 2]);
});
