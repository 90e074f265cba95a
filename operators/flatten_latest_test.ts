import { test } from "node:test";
import { assertEquals } from "@std/assert";
import { flattenLatest } from "@coldflow/flow";
import { inFakeTime } from "../tests/support/harness.ts";
import { END, script, watch } from "../tests/support/scripts.ts";

test("flattenLatest() cancels a flow for the next, and waits for its cleanup", () =>
  inFakeTime(async () => {
    const old = script([[10, "a"], [200, "never"]], { cleanup: 5 });
    const source = script<Iterable<string> | typeof old>([[0, old], [100, [
      "b",
    ]]]);

    assertEquals(await watch(source.pipe(flattenLatest())), [[10, "a"], [
      105,
      "b",
    ], [105, END]]);
  }));
