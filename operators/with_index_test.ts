import { test } from "node:test";
import { assertEquals } from "@std/assert";
import { flowOf, map, repeat, withIndex } from "@coldflow/flow";
import { eventsOf } from "../tests/support/sample_flows.ts";

test("withIndex() counts from 0 again in each run", async () => {
  const source = flowOf("a", "b").pipe(
    withIndex(),
    repeat(2),
    map(({ index, value }) => index + value),
  );
  assertEquals(await eventsOf(source), ["0a", "1b", "0a", "1b"]);
});
