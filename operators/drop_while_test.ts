import { test } from "node:test";
import { assertEquals } from "@std/assert";
import { dropWhile, flowOf } from "@coldflow/flow";
import { eventsOf } from "../tests/support/sample_flows.ts";

test("dropWhile() stops asking after the first refusal", async () => {
  const asked: number[] = [];
  const source = flowOf(1, 5, 2).pipe(
    dropWhile((n) => Promise.resolve(asked.push(n) && n < 3)),
  );
  assertEquals(await eventsOf(source), [5, 2]);
  assertEquals(asked, [1, 5]);
});
