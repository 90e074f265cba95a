import { test } from "node:test";
import { flattenMerge, flowOf } from "@coldflow/flow";
import { assertEquals, assertRejects } from "@std/assert";
import { inFakeTime } from "../tests/support/harness.ts";
import { END, script, watch } from "../tests/support/scripts.ts";

test("flattenMerge() starts the next flow when one of those running ends", () =>
  inFakeTime(async () => {
    const flows = flowOf(
      script([[30, "a"]]),
      script([[10, "b"]]),
      script([[5, "c"]]),
    );
    assertEquals(await watch(flows.pipe(flattenMerge({ concurrency: 2 }))), [
      [10, "b"],
      [15, "c"],
      [30, "a"],
      [30, END],
    ]);
  }));

test("flattenMerge() names itself when a value is no flow", async () => {
  const merged = flowOf(7 as never).pipe(flattenMerge({ concurrency: 2 }));
  await assertRejects(() => merged.collect(), TypeError, "flattenMerge");
});
