import { test } from "node:test";
import { assertEquals } from "@std/assert";
import { filterNotNullish, flowOf } from "@coldflow/flow";
import { eventsOf } from "../tests/support/sample_flows.ts";

test("filterNotNullish() keeps other falsy values", async () => {
  const source = flowOf<unknown>(0, null, "", undefined, false);
  assertEquals(await eventsOf(source.pipe(filterNotNullish())), [0, "", false]);
});
