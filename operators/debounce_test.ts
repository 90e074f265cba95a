import { test } from "node:test";
import {
  concat,
  count,
  debounce,
  delay,
  first,
  flow,
  flowOf,
  map,
  onEach,
  range,
  timer,
  toArray,
} from "@coldflow/flow";
import { assertEquals, assertRejects } from "@std/assert";
import { collectGarbage } from "../tests/support/gc.ts";
import { inFakeTime, standIn } from "../tests/support/harness.ts";
import { burst, END, script, watch } from "../tests/support/scripts.ts";

test("debounce() emits the pending value as soon as the source ends", () =>
  inFakeTime(async () => {
    const keys = script([[0, "a"], [10, "b"], [20, "c"]], { end: 30 });
    assertEquals(await watch(keys.pipe(debounce(100))), [[30, "c"], [30, END]]);
  }));

test("debounce() emits a lone value once", () =>
  inFakeTime(async () => {
    const keys = script(burst(undefined), { end: 500 });
    assertEquals(await watch(keys.pipe(debounce(100))), [[100, undefined], [
      500,
      END,
    ]]);
  }));

test("debounce() starts its wait again with each value", () =>
  inFakeTime(async () => {
    const keys = script([[0, "a"], [90, "b"], [180, "c"], [300, "d"]], {
      end: 500,
    });
    assertEquals(await watch(keys.pipe(debounce(100))), [
      [280, "c"],
      [400, "d"],
      [500, END],
    ]);
  }));

test("debounce() passes every value with 0, and only the last with Infinity", async () => {
  assertEquals(await range(0, 50_000).pipe(debounce(0), count()), 50_000);
  assertEquals(await range(0, 3).pipe(debounce(Infinity), toArray()), [2]);
});

test("debounce() asks a function how long each value waits", () =>
  inFakeTime(async () => {
    const waits = script([[0, 50], [10, 0], [20, 30]], { end: 500 });
    assertEquals(await watch(waits.pipe(debounce((ms) => ms))), [[10, 0], [
      50,
      30,
    ], [500, END]]);
  }));

test("debounce() drops the value before while an async function decides", () =>
  inFakeTime(async () => {
    const keys = script([[0, "a"], [55, "b"]], { end: 500 });
    assertEquals(
      await watch(keys.pipe(debounce(() => delay(50).then(() => 10)))),
      [[115, "b"], [500, END]],
    );
  }));

test("debounce() fails when its function gives no duration", async () => {
  await assertRejects(
    () => flowOf(1).pipe(debounce(() => NaN), count()),
    RangeError,
    "debounce",
  );
});

test("debounce() drops its pending value on a failure", () =>
  inFakeTime(async () => {
    const error = new Error("boom");
    assertEquals(
      await watch(script(burst("a"), { end: 10, error }).pipe(debounce(100))),
      [[10, error]],
    );
  }));

test("debounce() lets its source run one value ahead of the collector", () =>
  inFakeTime(async () => {
    const keys = script([[0, "a"], [20, "b"]], { end: 500 });
    assertEquals(await watch(keys.pipe(debounce(10)), 100), [[10, "a"], [
      120,
      "b",
    ], [500, END]]);
    assertEquals(keys.released, [0, 110]);
  }));

test("debounce() lets go of a value that it has emitted", async () => {
  let emitted: WeakRef<object> | undefined;
  let kept: object | undefined;
  const source = flow<number>(async ({ emit }) => {
    await emit(1);
    await collectGarbage();
    kept = emitted!.deref();
  });
  await source.pipe(map((n) => ({ n })), debounce(0)).collect((value) => {
    emitted = new WeakRef(value);
  });
  assertEquals(kept, undefined);
});

test("debounce() on real timers sets few of them, and waits from the last value", async () => {
  const realSetTimeout = globalThis.setTimeout;
  const waits: number[] = [];
  let time = 0;
  using _clock = standIn(performance, "now", () => time);
  using _timers = standIn(
    globalThis,
    "setTimeout",
    (callback: () => void, ms: number) => {
      if (ms <= 10) waits.push(ms);
      return realSetTimeout(
        () => (time = waits.reduce((a, b) => a + b), callback()),
        ms,
      );
    },
  );
  const burst = range(0, 1000).pipe(onEach((n) => time = n < 500 ? 0 : 4));

  assertEquals(
    await concat(burst, timer(Infinity)).pipe(debounce(10), first()),
    999,
  );
  assertEquals(waits, [10, 4]);
});
