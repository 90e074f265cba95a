import { test } from "node:test";
import {
  chunked,
  count,
  emptyFlow,
  flowOf,
  onEach,
  range,
  takeUntil,
  timer,
  toArray,
} from "@coldflow/flow";
import { assertEquals } from "@std/assert";
import { CountingController, inFakeTime } from "../tests/support/harness.ts";
import { assertKeepsNoValues } from "../tests/support/leaks.ts";
import { burst, END, script, silent, watch } from "../tests/support/scripts.ts";

test("takeUntil() cancels both flows when the notifier emits", () =>
  inFakeTime(async () => {
    const source = script([[10, "a"], [30, "b"]], { cleanup: 5 });
    const notifier = script([[20, undefined]], { end: Infinity });
    assertEquals(await watch(source.pipe(takeUntil(notifier))), [[10, "a"], [
      25,
      END,
    ]]);
    assertEquals([source.stopped, notifier.stopped], [20, 20]);
  }));

test("takeUntil() lets the collector finish with its value", () =>
  inFakeTime(async () => {
    assertEquals(await watch(flowOf(1, 2).pipe(takeUntil(timer(10))), 100), [[
      0,
      1,
    ], [100, END]]);
  }));

test("takeUntil() never starts the source after a notifier that has fired", async () => {
  for (const notifier of [flowOf(0), AbortSignal.abort()]) {
    const source = silent();
    assertEquals(await source.pipe(takeUntil(notifier), count()), 0);
    assertEquals(source.started, undefined);
  }
});

test("takeUntil() goes on after a notifier that completes without a value", async () => {
  assertEquals(await flowOf(1, 2).pipe(takeUntil(emptyFlow()), toArray()), [
    1,
    2,
  ]);
});

test("takeUntil() fails with its notifier", () =>
  inFakeTime(async () => {
    const error = new Error("boom");
    assertEquals(
      await watch(silent().pipe(takeUntil(script([], { end: 10, error })))),
      [[10, error]],
    );
  }));

test("takeUntil() does not hide the failed cleanup of its source", () =>
  inFakeTime(async () => {
    const cleanupError = new Error("cleanup");
    assertEquals(
      await watch(silent({ cleanupError }).pipe(takeUntil(timer(10)))),
      [[10, cleanupError]],
    );
  }));

test("takeUntil() lets no value by after an abort, and leaves no listener", async () => {
  const controller = new CountingController();
  const values = (end: number) =>
    range(0, end).pipe(
      takeUntil(controller.signal),
      onEach((n) => n === 2 && controller.abort()),
      toArray(),
    );
  assertEquals(await values(2), [0, 1]);
  assertEquals(controller.listeners, 0);
  assertEquals(await values(Infinity), [0, 1, 2]);
  assertEquals(controller.listeners, 0);
});

test("takeUntil() before chunked() stops with the remainder written", () =>
  inFakeTime(async () => {
    const rows = script(burst(1, 2, 3), { end: Infinity });
    assertEquals(await watch(rows.pipe(takeUntil(timer(10)), chunked(2))), [
      [0, [1, 2]],
      [10, [3]],
      [10, END],
    ]);
  }));

test("takeUntil() keeps no values under a silent notifier", () =>
  assertKeepsNoValues(takeUntil(silent())));
