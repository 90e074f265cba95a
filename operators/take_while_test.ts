import { test } from "node:test";
import { assertEquals } from "@std/assert";
import { takeWhile } from "@coldflow/flow";
import { inFakeTime } from "../_tools/support/harness.ts";
import { counting, eventsOf } from "../_tools/support/sample_flows.ts";

test("takeWhile() leaves out the value that it refuses, and closes its source", () =>
  inFakeTime(async () => {
    for (
      const predicate of [
        (n: number) => n < 3,
        (n: number) => Promise.resolve(n < 3),
      ]
    ) {
      const log: unknown[] = [];
      assertEquals(
        await eventsOf(counting(log).pipe(takeWhile<number>(predicate))),
        [1, 2],
      );
      assertEquals(log, [1, 2, 3, "closed"]);
    }
  }));
