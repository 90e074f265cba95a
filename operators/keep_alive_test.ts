import { test } from "node:test";
import { assertEquals } from "@std/assert";
import { keepAlive } from "@coldflow/flow";
import { inFakeTime } from "../tests/support/harness.ts";
import { END, script, watch } from "../tests/support/scripts.ts";

test("keepAlive() fills each silence, from the start, and ends with its source", () =>
  inFakeTime(async () => {
    const source = script([[250, "a"], [300, "b"]], { end: 450 });

    assertEquals(await watch(source.pipe(keepAlive(100, "ping"))), [
      [100, "ping"],
      [200, "ping"],
      [250, "a"],
      [300, "b"],
      [400, "ping"],
      [450, END],
    ]);
  }));

test("keepAlive() does not count the collector's time, and a value waits for a heartbeat", () =>
  inFakeTime(async () => {
    const source = script([[150, "a"]], { end: 900 });

    assertEquals(await watch(source.pipe(keepAlive(100, "ping")), 300), [
      [100, "ping"],
      [400, "a"],
      [800, "ping"],
      [1100, END],
    ]);
    assertEquals(source.released, [700]);
  }));
