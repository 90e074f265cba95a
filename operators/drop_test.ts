import { test } from "node:test";
import { assertEquals } from "@std/assert";
import { drop, flowOf } from "@coldflow/flow";
import { eventsOf } from "../tests/support/sample_flows.ts";

test("drop() skips none, some or all", async () => {
  const rest = (skipped: number) =>
    eventsOf(flowOf(1, 2, 3).pipe(drop(skipped)));
  assertEquals(await Promise.all([0, 2, 4, Infinity].map(rest)), [
    [1, 2, 3],
    [3],
    [],
    [],
  ]);
});
