import { test } from "node:test";
import {
  count,
  delay,
  find,
  flow,
  flowOf,
  merge,
  range,
  take,
  timeout,
  TimeoutError,
  toArray,
} from "@coldflow/flow";
import { assertEquals, assertRejects } from "@std/assert";
import { captureReports, inFakeTime } from "../tests/support/harness.ts";
import { assertKeepsNoValues } from "../tests/support/leaks.ts";
import { burst, END, script, silent, watch } from "../tests/support/scripts.ts";

test("merge() emits values as they come, and ends with its last input", () =>
  inFakeTime(async () => {
    const letters = script([[10, "a"], [30, "b"]]);
    const numbers = script([[20, 1]], { end: 50 });
    assertEquals(await watch(merge(letters, numbers)), [[10, "a"], [20, 1], [
      30,
      "b",
    ], [50, END]]);
  }));

test("merge() of no flows is empty", async () => {
  assertEquals(await merge().pipe(toArray()), []);
});

test("merge() gives an input its turn beside an endless one", async () => {
  const values = merge(range(0, Infinity), flowOf("a"));
  assertEquals(await values.pipe(find((value) => value === "a")), "a");
});

test("merge() cancels siblings at once, and fails after what was buffered", () =>
  inFakeTime(async () => {
    const error = new Error("boom");
    const sibling = silent();
    const failing = script(burst(1, 2), { end: 10, error });
    assertEquals(await watch(merge(sibling, failing), 100), [[0, 1], [100, 2], [
      200,
      error,
    ]]);
    assertEquals(sibling.stopped, 10);
  }));

test("merge() files a sibling's failed cleanup under the first failure", () =>
  inFakeTime(async () => {
    const error = new Error("boom");
    const cleanupError = new Error("cleanup");
    const both = merge(
      silent({ cleanup: 5, cleanupError }),
      script([], { end: 10, error }),
    );
    assertEquals(await watch(both), [[15, error]]);
    assertEquals(Reflect.get(error, "suppressed"), [cleanupError]);
  }));

test("merge() throws a failure that comes after take(1) has its value", () =>
  inFakeTime(async () => {
    using reports = captureReports();
    const error = new Error("late");
    const late = flow(async () => {
      await delay(20);
      throw error;
    });
    assertEquals(await watch(merge(late, script([[10, "a"]])).pipe(take(1))), [[
      10,
      "a",
    ], [20, error]]);
    assertEquals(reports.errors, []);
  }));

test("merge() does not take an input's timeout for a cancellation", () =>
  inFakeTime(async () => {
    const both = merge(silent(), silent().pipe(timeout(10)));
    await assertRejects(() => both.collect(), TimeoutError);
  }));

test("merge() takes 20,000 inputs in constant stack", async () => {
  const inputs = Array.from({ length: 20_000 }, () => flowOf(1));
  assertEquals(await merge(...inputs).pipe(count()), 20_000);
});

test("merge() keeps no values beside a silent flow", () =>
  assertKeepsNoValues((source) => merge(silent(), source)));
