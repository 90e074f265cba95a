import { test } from "node:test";
import { assertEquals } from "@std/assert";
import { distinctUntilChanged, flowOf, range } from "@coldflow/flow";
import { eventsOf } from "../tests/support/sample_flows.ts";

test("distinctUntilChanged() compares neighbours by Object.is", async () => {
  const source = flowOf(undefined, undefined, NaN, NaN, 0, -0, NaN);
  assertEquals(await eventsOf(source.pipe(distinctUntilChanged())), [
    undefined,
    NaN,
    0,
    -0,
    NaN,
  ]);
});

test("distinctUntilChanged() compares with the last value that it emitted", async () => {
  const source = range(0, 5).pipe(
    distinctUntilChanged((previous, n) => n - previous < 2),
  );
  assertEquals(await eventsOf(source), [0, 2, 4]);
});
