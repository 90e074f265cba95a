import { test } from "node:test";
import { assertEquals } from "@std/assert";
import { emptyFlow, flowOf, runningReduce } from "@coldflow/flow";
import { eventsOf } from "../tests/support/sample_flows.ts";

test("runningReduce() starts from the first value, if there is one", async () => {
  const differences = runningReduce<number>((total, n) => total - n);
  assertEquals(await eventsOf(flowOf(9, 1, 2).pipe(differences)), [9, 8, 6]);
  assertEquals(await eventsOf(emptyFlow().pipe(differences)), []);
});
