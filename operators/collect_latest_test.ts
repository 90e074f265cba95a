import { test } from "node:test";
import {
  collectLatest,
  type Context,
  delay,
  range,
  TimeoutError,
  withTimeout,
} from "@coldflow/flow";
import { assertEquals, assertRejects } from "@std/assert";
import { inFakeTime } from "../tests/support/harness.ts";
import { burst, type Event, script } from "../tests/support/scripts.ts";

/** An action that takes 100, and 20 more to clean up when it is aborted. */
function logging(
  log: Event[],
): (value: unknown, context: Context) => Promise<void> {
  return async (value, context) => {
    log.push([Date.now(), `start ${value}`]);
    try {
      await delay(100, context);
    } catch (reason) {
      log.push([Date.now(), `abort ${value}`]);
      await delay(20);
      throw reason;
    }
  };
}

test("collectLatest() waits for an aborted call, and lets the last one finish", () =>
  inFakeTime(async (now) => {
    const log: Event[] = [];
    await script([[0, "a"], [10, "b"]]).pipe(collectLatest(logging(log)));
    assertEquals(log, [[0, "start a"], [10, "abort a"], [30, "start b"]]);
    assertEquals(now(), 130);
  }));

test("collectLatest() aborts the running call when the source fails", () =>
  inFakeTime(async (now) => {
    const log: Event[] = [];
    const source = script(burst("a"), { end: 10, error: new Error("boom") });
    await assertRejects(
      () => source.pipe(collectLatest(logging(log))),
      Error,
      "boom",
    );
    assertEquals(log, [[0, "start a"], [10, "abort a"]]);
    assertEquals(now(), 30);
  }));

test("collectLatest() can cancel its source while it waits for a cleanup", () =>
  inFakeTime(async (now) => {
    const log: Event[] = [];
    const source = script(burst("a", "b"));
    await assertRejects(
      () =>
        withTimeout(
          5,
          (context) => source.pipe(collectLatest(logging(log), context)),
        ),
      TimeoutError,
    );
    assertEquals(log, [[0, "start a"], [0, "abort a"]]);
    assertEquals([source.stopped, now()], [5, 20]);
  }));

test("collectLatest() gives a synchronous action every value", async () => {
  let calls = 0;
  await range(0, 50_000).pipe(collectLatest(() => calls++));
  assertEquals(calls, 50_000);
});
