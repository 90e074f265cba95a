import { test } from "node:test";
import { assertEquals } from "@std/assert";
import { flowOf, pairwise } from "@coldflow/flow";
import { eventsOf } from "../tests/support/sample_flows.ts";

test("pairwise() emits nothing for a single value", async () => {
  assertEquals(await eventsOf(flowOf(1).pipe(pairwise())), []);
});
