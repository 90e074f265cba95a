import { test } from "node:test";
import { sample } from "@coldflow/flow";
import { assertEquals } from "@std/assert";
import { inFakeTime } from "../tests/support/harness.ts";
import { burst, END, script, watch } from "../tests/support/scripts.ts";

test("sample() ticks from the start, and emits only a new value", () =>
  inFakeTime(async () => {
    const readings = script([[60, "a"], [90, "b"], [250, undefined]], {
      end: 450,
    });
    assertEquals(await watch(readings.pipe(sample(100))), [[100, "b"], [
      300,
      undefined,
    ], [450, END]]);
  }));

test("sample() drops the value that is pending at the end or at a failure", async () => {
  for (const error of [undefined, new Error("boom")]) {
    const readings = script(burst("a"), { end: 50, error });
    assertEquals(await inFakeTime(() => watch(readings.pipe(sample(100)))), [[
      50,
      error ?? END,
    ]]);
  }
});

test("sample() skips a tick while the collector is busy, and never holds the source", () =>
  inFakeTime(async () => {
    const readings = script([[10, "a"], [110, "b"], [120, "c"]], { end: 310 });
    assertEquals(await watch(readings.pipe(sample(100)), 150), [[100, "a"], [
      300,
      "c",
    ], [450, END]]);
    assertEquals(readings.released, [10, 110, 120]);
  }));
