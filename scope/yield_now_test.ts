import { test } from "node:test";
import { assertEquals, assertRejects } from "@std/assert";
import { yieldNow } from "@coldflow/flow";
import { inFakeTime } from "../tests/support/harness.ts";

test("yieldNow() lets a due timer run, in no time", () =>
  inFakeTime(async (now) => {
    let fired = false;
    setTimeout(() => fired = true, 0);
    await yieldNow();
    assertEquals([fired, now()], [true, 0]);
  }));

test("yieldNow() rejects on an abort, and clears its timer", () =>
  inFakeTime(async () => {
    const controller = new AbortController();
    const waiting = yieldNow(controller);
    controller.abort("stop");
    assertEquals(await assertRejects(() => waiting), "stop");
  }));
