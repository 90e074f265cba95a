import { test } from "node:test";
import {
  catchError,
  concat,
  count,
  delay,
  type Emitter,
  flow,
  retry,
  timeout,
  TimeoutError,
  timer,
  toArray,
} from "@coldflow/flow";
import { assertEquals, assertInstanceOf, assertRejects } from "@std/assert";
import { inFakeTime } from "../tests/support/harness.ts";
import { END, script, silent, watch } from "../tests/support/scripts.ts";

test("timeout() starts its wait again after each value", () =>
  inFakeTime(async () => {
    const source = script([[90, "a"], [180, "b"]], { end: 270 });
    assertEquals(await watch(source.pipe(timeout(100))), [
      [90, "a"],
      [180, "b"],
      [270, END],
    ]);
  }));

test("timeout() fails after the cleanup of a source that fell silent", () =>
  inFakeTime(async (now) => {
    const source = script([[10, "a"]], { end: Infinity, cleanup: 50 });
    await assertRejects(
      () => source.pipe(timeout(100), count()),
      TimeoutError,
      "100 ms",
    );
    assertEquals([source.stopped, now()], [110, 160]);
  }));

test("timeout() does not count the collector's time, and runs one value ahead", () =>
  inFakeTime(async () => {
    const source = script([[0, "a"], [0, "b"], [1090, "c"]]);
    assertEquals(await watch(source.pipe(timeout(100)), 500), [
      [0, "a"],
      [500, "b"],
      [1090, "c"],
      [1590, END],
    ]);
    assertEquals(source.released, [0, 500, 1090]);
  }));

test("timeout() gives way to a failure in the cleanup of its source", () =>
  inFakeTime(async () => {
    const cleanupError = new Error("cleanup");
    assertEquals(await watch(silent({ cleanupError }).pipe(timeout(100))), [[
      100,
      cleanupError,
    ]]);
  }));

test("timeout() refuses a late value, and fails even if the source then ends well", () =>
  inFakeTime(async () => {
    const deaf = flow(({ emit }) =>
      delay(200).then(() => emit("late")).catch(() => {})
    );
    const [[ms, error]] = await watch(deaf.pipe(timeout(100)));
    assertEquals(ms, 200);
    assertInstanceOf(error, TimeoutError);
  }));

test("timeout() is a failure to the operators after it, and not to those before", () =>
  inFakeTime(async () => {
    const values = silent().pipe(
      catchError((_, { emit }: Emitter<string>) => emit("before")),
      timeout(100),
      retry(1),
      catchError((_, { emit }) => emit("after")),
    );
    assertEquals(await watch(values), [[200, "after"], [200, END]]);
  }));

test("timeout() has a limit of its own for the first value, and names the one that ran out", () =>
  inFakeTime(async () => {
    const gaps = (a: number, b: number, ms: number, first: number) => () =>
      concat(timer(a), timer(b)).pipe(timeout(ms, { first }), toArray());

    assertEquals(await gaps(900, 5, 10, Infinity)(), [0, 0]);
    assertEquals(await gaps(5, 900, Infinity, 10)(), [0, 0]);
    await assertRejects(gaps(60, 0, 100, 50), TimeoutError, "50 ms");
    await assertRejects(gaps(60, 20, 10, 100), TimeoutError, "10 ms");
  }));
