import { test } from "node:test";
import { assertEquals } from "@std/assert";
import { filterNot, range } from "@coldflow/flow";
import { eventsOf } from "../tests/support/sample_flows.ts";

test("filterNot() negates the answer, and not its promise", async () => {
  assertEquals(
    await eventsOf(range(0, 4).pipe(filterNot((n) => Promise.resolve(n % 2)))),
    [0, 2],
  );
});
