import { test } from "node:test";
import { assertEquals } from "@std/assert";
import { range, transformWhile } from "@coldflow/flow";
import { inFakeTime } from "../tests/support/harness.ts";
import { counting, eventsOf } from "../tests/support/sample_flows.ts";

test("transformWhile() emits from the block that says stop, and reads no further", () =>
  inFakeTime(async () => {
    const log: unknown[] = [];
    const source = counting(log).pipe(
      transformWhile((n, { emit }) => emit(-n).then(() => n < 2)),
    );
    assertEquals(await eventsOf(source), [-1, -2]);
    assertEquals(log, [1, 2, "closed"]);
  }));

test("transformWhile() takes a synchronous answer", async () => {
  assertEquals(
    await eventsOf(range(0, Infinity).pipe(transformWhile((n) => n < 3))),
    [],
  );
});
