import { test } from "node:test";
import { assertEquals } from "@std/assert";
import { chunkedBy, emptyFlow, flowOf } from "@coldflow/flow";
import { eventsOf, failing } from "../tests/support/sample_flows.ts";

test("chunkedBy() compares keys by Object.is, and emits nothing for nothing", async () => {
  const same = chunkedBy((it) => Promise.resolve(it));

  assertEquals(await eventsOf(flowOf(undefined, NaN, NaN, 0, -0).pipe(same)), [
    [undefined],
    [NaN, NaN],
    [0],
    [-0],
  ]);
  assertEquals(await eventsOf(emptyFlow().pipe(same)), []);
});

test("chunkedBy() drops the last run on a failure", async () => {
  assertEquals(
    await eventsOf(failing("Boom", 1, 1, 2).pipe(chunkedBy((n) => n))),
    [[1, 1], { error: "Boom" }],
  );
});
