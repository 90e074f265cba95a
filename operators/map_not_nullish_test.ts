import { test } from "node:test";
import { assertEquals } from "@std/assert";
import { mapNotNullish, range } from "@coldflow/flow";
import { eventsOf } from "../tests/support/sample_flows.ts";

test("mapNotNullish() keeps other falsy results", async () => {
  const results = [0, null, "", undefined, false];
  assertEquals(
    await eventsOf(range(0, 5).pipe(mapNotNullish((n) => results[n]))),
    [0, "", false],
  );
});
