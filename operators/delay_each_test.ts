import { test } from "node:test";
import { delayEach, flowOf } from "@coldflow/flow";
import { assertEquals } from "@std/assert";
import { inFakeTime } from "../tests/support/harness.ts";
import { burst, END, script, watch } from "../tests/support/scripts.ts";

test("delayEach() waits before each value, and the source waits too", () =>
  inFakeTime(async () => {
    const source = script(burst("a", "b"));
    assertEquals(await watch(source.pipe(delayEach(100)), 10), [[100, "a"], [
      210,
      "b",
    ], [220, END]]);
    assertEquals(source.released, [110, 220]);
  }));

test("delayEach(0) lets a timer that is due run first", () =>
  inFakeTime(async () => {
    const log: string[] = [];
    setTimeout(() => log.push("timer"));
    await flowOf("value").pipe(delayEach(0)).collect((value) =>
      log.push(value)
    );
    assertEquals(log, ["timer", "value"]);
  }));
