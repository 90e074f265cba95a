import { test } from "node:test";
import { assertEquals } from "@std/assert";
import { distinctUntilChangedBy, flowOf } from "@coldflow/flow";
import { eventsOf } from "../tests/support/sample_flows.ts";

test("distinctUntilChangedBy() keeps the first value of each run of a key", async () => {
  const source = flowOf("a", "b", "ax", "bx", "c").pipe(
    distinctUntilChangedBy((word) => word[1]),
  );
  assertEquals(await eventsOf(source), ["a", "ax", "c"]);
});
