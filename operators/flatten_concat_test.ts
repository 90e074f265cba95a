import { test } from "node:test";
import { assertEquals } from "@std/assert";
import { flattenConcat, flowOf } from "@coldflow/flow";
import { eventsOf, failing } from "../tests/support/sample_flows.ts";

const boom = new Error("Boom");

test("flattenConcat() flattens one level", async () => {
  assertEquals(
    await eventsOf(flowOf([[1], [2]], [], [[3]]).pipe(flattenConcat())),
    [[1], [2], [3]],
  );
});

test("flattenConcat() ends at the failure of an inner flow", async () => {
  assertEquals(
    await eventsOf(flowOf(failing(boom, 1), flowOf(2)).pipe(flattenConcat())),
    [1, { error: boom }],
  );
});
