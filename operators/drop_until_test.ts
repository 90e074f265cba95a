import { test } from "node:test";
import {
  dropUntil,
  emptyFlow,
  flowOf,
  onEach,
  range,
  toArray,
} from "@coldflow/flow";
import { assertEquals } from "@std/assert";
import { CountingController, inFakeTime } from "../tests/support/harness.ts";
import { END, script, silent, watch } from "../tests/support/scripts.ts";

test("dropUntil() opens on the notifier's first value, before its cleanup", () =>
  inFakeTime(async () => {
    const notifier = script([[20, undefined]], { end: Infinity, cleanup: 50 });
    const values = script([[10, "a"], [30, "b"], [80, "c"]]).pipe(
      dropUntil(notifier),
    );
    assertEquals(await watch(values), [[30, "b"], [80, "c"], [80, END]]);
    assertEquals(notifier.stopped, 20);
  }));

test("dropUntil() drops nothing after a notifier that has fired", async () => {
  for (const notifier of [flowOf(0), AbortSignal.abort()]) {
    assertEquals(await flowOf(1, 2).pipe(dropUntil(notifier), toArray()), [
      1,
      2,
    ]);
  }
});

test("dropUntil() drops everything if the notifier never emits", async () => {
  const controller = new CountingController();
  for (const notifier of [emptyFlow(), silent(), controller.signal]) {
    assertEquals(await flowOf(1, 2).pipe(dropUntil(notifier), toArray()), []);
  }
  assertEquals(controller.listeners, 0);
});

test("dropUntil() opens inside abort() itself", async () => {
  const go = new AbortController();
  const values = range(0, 4).pipe(
    onEach((n) => n === 2 && go.abort()),
    dropUntil(go.signal),
  );
  assertEquals(await values.pipe(toArray()), [2, 3]);
});

test("dropUntil() fails with its notifier", () =>
  inFakeTime(async () => {
    const error = new Error("boom");
    assertEquals(
      await watch(silent().pipe(dropUntil(script([], { end: 10, error })))),
      [[10, error]],
    );
  }));
