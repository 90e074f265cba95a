import { test } from "node:test";
import { assertEquals } from "@std/assert";
import { filter, range } from "@coldflow/flow";
import { eventsOf } from "../tests/support/sample_flows.ts";

test("filter() goes by truthiness, of a promised answer too", async () => {
  assertEquals(await eventsOf(range(0, 4).pipe(filter((n) => n % 2))), [1, 3]);
  assertEquals(
    await eventsOf(range(0, 4).pipe(filter((n) => Promise.resolve(n % 2)))),
    [1, 3],
  );
});
