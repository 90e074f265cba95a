import { test } from "node:test";
import { assertEquals } from "@std/assert";
import { delay, flowOf, map, onEach } from "@coldflow/flow";
import { inFakeTime } from "../tests/support/harness.ts";
import { eventsOf } from "../tests/support/sample_flows.ts";

test("onEach() waits for its action, and passes the value and not the result", () =>
  inFakeTime(async (now) => {
    const source = flowOf(10, 20).pipe(
      onEach((ms) => delay(ms).then(() => "result")),
      map((ms) => [ms, now()]),
    );
    assertEquals(await eventsOf(source), [[10, 10], [20, 30]]);
  }));
