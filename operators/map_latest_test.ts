import { test } from "node:test";
import { delay, flowOf, mapLatest } from "@coldflow/flow";
import { assertEquals } from "@std/assert";
import { inFakeTime } from "../tests/support/harness.ts";
import { burst, END, script, watch } from "../tests/support/scripts.ts";

test("mapLatest() aborts a call when a newer value comes", () =>
  inFakeTime(async () => {
    const results = script([[0, "a"], [10, "b"], [50, "c"]]).pipe(
      mapLatest((id, { signal }) => delay(20, { signal }).then(() => id)),
    );
    assertEquals(await watch(results), [[30, "b"], [70, "c"], [70, END]]);
  }));

test("mapLatest() waits for a call that ignores its signal, and drops the result", () =>
  inFakeTime(async () => {
    const results = flowOf("a", "b").pipe(
      mapLatest((id) => delay(20).then(() => id)),
    );
    assertEquals(await watch(results), [[40, "b"], [40, END]]);
  }));

test("mapLatest() aborts the running call when the source fails", () =>
  inFakeTime(async () => {
    const error = new Error("boom");
    const results = script(burst(1), { end: 10, error }).pipe(
      mapLatest((_, context) => delay(99, context)),
    );
    assertEquals(await watch(results), [[10, error]]);
  }));

test("mapLatest() takes an AbortError for a failure unless the call was aborted", () =>
  inFakeTime(async () => {
    const error = new DOMException("The call's own", "AbortError");
    const results = flowOf(1, 2).pipe(
      mapLatest(() => delay(10).then(() => Promise.reject(error))),
    );
    assertEquals(await watch(results), [[20, error]]);
  }));
