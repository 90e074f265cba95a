import { test } from "node:test";
import { assertEquals } from "@std/assert";
import { delay, first, flowOf, map, range } from "@coldflow/flow";
import { inFakeTime } from "../tests/support/harness.ts";
import { eventsOf } from "../tests/support/sample_flows.ts";

test("map() finishes one asynchronous call before it starts the next", () =>
  inFakeTime(async (now) => {
    const times = flowOf(30, 10).pipe(map((ms) => delay(ms).then(now)));
    assertEquals(await eventsOf(times), [30, 40]);
  }));

test("map() takes plain and promised results in one flow", async () => {
  const mixed = range(0, 4).pipe(map((n) => n % 2 ? Promise.resolve(n) : n));
  assertEquals(await eventsOf(mixed), [0, 1, 2, 3]);
});

test("map() leaves the signal of a result alive after an early stop", async () => {
  const signal = await flowOf(1, 2).pipe(
    map((_, context) => context.signal),
    first(),
  );
  assertEquals(signal.aborted, false);
});
