import { test } from "node:test";
import { conflate, flowOf, merge, range, toArray } from "@coldflow/flow";
import { assertEquals } from "@std/assert";
import { inFakeTime } from "../tests/support/harness.ts";
import { burst, END, script, watch } from "../tests/support/scripts.ts";

test("conflate() hands the first value to the collector that already waits", async () => {
  assertEquals(await flowOf(1, 2, 3).pipe(conflate(), toArray()), [1, 3]);
});

test("conflate() skips to the latest value, and never holds the source back", () =>
  inFakeTime(async () => {
    const source = script([[0, "a"], [10, "b"], [20, "c"], [150, "d"]]);
    assertEquals(await watch(source.pipe(conflate()), 100), [
      [0, "a"],
      [100, "c"],
      [200, "d"],
      [300, END],
    ]);
    assertEquals(source.released, [0, 10, 20, 150]);
  }));

test("conflate() delivers the latest value before a failure", () =>
  inFakeTime(async () => {
    const error = new Error("boom");
    const log = await watch(
      script(burst(1, 2, 3), { error }).pipe(conflate()),
      100,
    );
    assertEquals(log, [[0, 1], [100, 3], [200, error]]);
  }));

test("conflate() replaces the buffer before it", async () => {
  assertEquals(await merge(range(0, 200)).pipe(conflate(), toArray()), [
    0,
    199,
  ]);
});
