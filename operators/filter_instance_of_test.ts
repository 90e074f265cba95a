import { test } from "node:test";
import { assertEquals } from "@std/assert";
import { filterInstanceOf, flowOf } from "@coldflow/flow";
import { eventsOf } from "../_tools/support/sample_flows.ts";

test("filterInstanceOf() keeps instances of subclasses too", async () => {
  const errors = [new Error("Plain"), new RangeError("Special")];
  const source = flowOf<unknown>(null, "Error", {}, ...errors);
  assertEquals(await eventsOf(source.pipe(filterInstanceOf(Error))), errors);
});
