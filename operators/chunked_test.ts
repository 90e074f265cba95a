import { test } from "node:test";
import {
  Channel,
  chunked,
  consumeAsFlow,
  emptyFlow,
  first,
  flowOf,
  range,
  takeUntil,
  timer,
  toArray,
} from "@coldflow/flow";
import {
  assertEquals,
  assertRejects,
  assertStrictEquals,
  assertThrows,
} from "@std/assert";
import { FakeTime } from "@std/testing/time";
import fc from "fast-check";
import { inFakeTime } from "../tests/support/harness.ts";
import {
  burst,
  durations,
  END,
  type Event,
  forAll,
  schedules,
  script,
  watch,
} from "../tests/support/scripts.ts";

test("chunked() emits the remainder at the end, and never an empty chunk", async () => {
  assertEquals(await range(0, 3).pipe(chunked(2), toArray()), [[0, 1], [2]]);
  assertEquals(await range(0, 2).pipe(chunked(2), toArray()), [[0, 1]]);
  assertEquals(await emptyFlow().pipe(chunked(2), toArray()), []);
});

test("chunked() gives 3, 3 and, at the timeout, 1 of seven values at once", () =>
  inFakeTime(async () => {
    const source = script(burst(1, 2, 3, 4, 5, 6, 7), { end: 1000 });
    assertEquals(await watch(source.pipe(chunked(3, { timeout: 100 }))), [
      [0, [1, 2, 3]],
      [0, [4, 5, 6]],
      [100, [7]],
      [1000, END],
    ]);
  }));

test("chunked() counts its timeout from a chunk's first value", async () => {
  using time = new FakeTime();
  const chunks: string[][] = [];
  const rows = new Channel<string>();
  const collecting = consumeAsFlow(rows).pipe(
    chunked(Infinity, { timeout: 100 }),
  ).collect((chunk) => chunks.push(chunk));
  await time.tickAsync(500);
  await rows.send("a");
  await time.tickAsync(60);
  await rows.send("b");
  await time.tickAsync(39);
  assertEquals(chunks, []);
  await time.tickAsync(1);
  assertEquals(chunks, [["a", "b"]]);
  rows.close();
  await collecting;
});

test("chunked() holds the source back, and emits the remainder before its failure", () =>
  inFakeTime(async () => {
    const error = new Error("boom");
    const source = script(burst(1, 2, 3), { error });
    assertEquals(await watch(source.pipe(chunked(2)), 100), [[0, [1, 2]], [
      100,
      [3],
    ], [200, error]]);
    assertEquals(source.released, [0, 100, 100]);
  }));

test("chunked() keeps both failures when the remainder fails too", async () => {
  const error = new Error("source");
  const later = new Error("collector");
  const chunks = script(burst(1), { error }).pipe(chunked(2));
  assertStrictEquals(
    await assertRejects(() => chunks.collect(() => Promise.reject(later))),
    error,
  );
  assertEquals(Reflect.get(error, "suppressed"), [later]);
});

test("chunked() emits no remainder once it is cancelled", () =>
  inFakeTime(async () => {
    const chunks = script(burst(1), { end: Infinity }).pipe(
      chunked(2, { timeout: 100 }),
    );
    assertEquals(await watch(chunks.pipe(takeUntil(timer(10)))), [[10, END]]);
  }));

test("chunked() stops a silent source when the collector stops on a timed chunk", () =>
  inFakeTime(async () => {
    const source = script(burst(1), { end: Infinity });
    assertEquals(await source.pipe(chunked(2, { timeout: 100 }), first()), [1]);
    assertEquals(source.stopped, 100);
  }));

test("chunked() closes a chunk when it is full, due or last", () => {
  const cases = fc.tuple(
    schedules,
    fc.integer({ min: 1, max: 4 }),
    durations(1),
    fc.constantFrom(0, 1020),
    fc.boolean(),
  );
  return forAll(
    cases,
    ([{ events, end }, size, ms, busy, fails]) =>
      inFakeTime(async () => {
        const expected: Event[] = [];
        let chunk: number[] = [];
        let due = Infinity;
        let free = 0;
        let now = 0;
        const close = (at: number): void => {
          expected.push([at, chunk]);
          [chunk, due, free] = [[], Infinity, at + busy];
        };
        for (const [at, value] of events) {
          if (due < at) close(due);
          now = Math.max(at, free);
          if (chunk.push(value) === 1) due = now + ms;
          if (chunk.length === size) close(now);
        }
        now = Math.max(now, end);
        if (chunk.length > 0) close(Math.min(due, now));

        const error = fails ? new Error("boom") : undefined;
        const chunks = script(events, { end, error }).pipe(
          chunked(size, { timeout: ms }),
        );
        assertEquals(await watch(chunks, busy), [...expected, [
          Math.max(now, free),
          error ?? END,
        ]]);
      }),
  );
});

test("chunked() ends a chunk before it would be too heavy, and at once when it is full", () =>
  inFakeTime(async () => {
    const source = script([
      [1, 4],
      [2, 4],
      [3, 4],
      [4, 6],
      [5, 0],
      [6, 11],
      [7, 1],
      [8, 1],
      [9, 1],
      [10, 1],
    ], { end: 20 });
    const chunks = source.pipe(chunked(3, { weight: (n) => n, maxWeight: 10 }));

    assertEquals(await watch(chunks), [
      [3, [4, 4]],
      [4, [4, 6]],
      [6, [0]],
      [6, [11]],
      [9, [1, 1, 1]],
      [20, [1]],
      [20, END],
    ]);
  }));

test("chunked() needs weight and maxWeight together, and a weight that is a number", async () => {
  assertThrows(
    () => chunked(1, { weight: () => 1 }),
    TypeError,
    "maxWeight must be",
  );
  assertThrows(() => chunked(1, { maxWeight: 1 }), TypeError, "weight must be");
  for (const heft of [-1, NaN, undefined]) {
    const chunks = flowOf(1).pipe(
      chunked(2, { weight: () => heft!, maxWeight: 1 }),
    );
    await assertRejects(
      () => chunks.pipe(toArray()),
      Error,
      "the result of weight",
    );
  }
});
