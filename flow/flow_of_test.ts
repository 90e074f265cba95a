import { test } from "node:test";
import { assertEquals, assertRejects, assertStrictEquals } from "@std/assert";
import { flowOf } from "@coldflow/flow";
import { eventsOf } from "../tests/support/sample_flows.ts";

const boom = new Error("Boom");

test("flowOf() emits its arguments as they are", async () => {
  const values = [undefined, [1], "ab", Promise.resolve(1)];
  const events = await eventsOf(flowOf<unknown>(...values));
  assertEquals(events.map((event) => values.indexOf(event as never)), [
    0,
    1,
    2,
    3,
  ]);
});

test("flowOf() stops at an abort, before and after a wait", async () => {
  for (const step of [undefined, Promise.resolve()]) {
    const controller = new AbortController();
    const seen: number[] = [];
    const collecting = flowOf(1, 2, 3).collect((n) => {
      if (seen.push(n) === 2) controller.abort(boom);
      return step;
    }, controller);
    assertStrictEquals(await assertRejects(() => collecting), boom);
    assertEquals(seen, [1, 2]);
  }
});
