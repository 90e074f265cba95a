import { test } from "node:test";
import {
  concat,
  count,
  delay,
  delayEach,
  flatMapConcat,
  flatMapMerge,
  type Flow,
  flow,
  flowOf,
  last,
  onCompletion,
  onEach,
  range,
  take,
  timer,
  toArray,
  withTimeout,
} from "@coldflow/flow";
import { assertEquals, assertRejects } from "@std/assert";
import { inFakeTime } from "../tests/support/harness.ts";
import { assertKeepsNoValues } from "../tests/support/leaks.ts";
import { burst, END, script, silent, watch } from "../tests/support/scripts.ts";

const waitFor = (ms: number): Flow<number> => script([[ms, ms]]);

test("flatMapMerge() emits the quicker inner flow first, unlike flatMapConcat()", () =>
  inFakeTime(async () => {
    const waits = flowOf(1000, 1);
    assertEquals(
      await waits.pipe(flatMapMerge(waitFor, { concurrency: 2 }), toArray()),
      [1, 1000],
    );
    assertEquals(await waits.pipe(flatMapConcat(waitFor), toArray()), [
      1000,
      1,
    ]);
  }));

test("flatMapMerge() reaches its limit and never passes it", () =>
  inFakeTime(async () => {
    for (const source of [range(0, 12), range(0, 12).pipe(delayEach(1))]) {
      for (const concurrency of [1, 2, 5]) {
        let running = 0;
        let peak = 0;
        await source.pipe(
          flatMapMerge((n) => {
            peak = Math.max(peak, ++running);
            return timer(20 + n % 3).pipe(onCompletion(() => running--));
          }, { concurrency }),
          count(),
        );
        assertEquals(peak, concurrency);
      }
    }
  }));

test("flatMapMerge() starves no endless flow with a concurrency of Infinity", () =>
  inFakeTime(async () => {
    const all = range(0, 100).pipe(
      flatMapMerge((n) => concat(flowOf(n), silent()), {
        concurrency: Infinity,
      }),
    );
    assertEquals(await all.pipe(take(100), last()), 99);
  }));

test("flatMapMerge() cancels the others on a failure, and starts nothing new", () =>
  inFakeTime(async () => {
    const error = new Error("boom");
    const inner = [
      silent({ cleanup: 5 }),
      script(burst("a"), { end: 10, error }),
      silent(),
      silent(),
      silent(),
    ];
    const merged = range(0, 5).pipe(
      flatMapMerge((n) => inner[n], { concurrency: 4 }),
    );
    assertEquals(await watch(merged), [[0, "a"], [15, error]]);
    assertEquals(inner.map(({ stopped }) => stopped), [
      10,
      10,
      10,
      10,
      undefined,
    ]);
  }));

test("flatMapMerge() takes arrays, generators and promises, but no string", async () => {
  async function* generate(): AsyncGenerator<number> {
    yield 2;
  }
  const inputs = [[1], generate(), Promise.resolve(flowOf(3))];
  const one = { concurrency: 1 };
  assertEquals(
    await range(0, 3).pipe(flatMapMerge((n) => inputs[n], one), toArray()),
    [1, 2, 3],
  );
  await assertRejects(
    () => flowOf(1).pipe(flatMapMerge(() => "ab" as never, one), count()),
    TypeError,
    "flatMapMerge",
  );
});

test("flatMapMerge() runs a long queue of inner flows in constant stack", () =>
  inFakeTime(async () => {
    const merged = range(0, 50_000).pipe(
      flatMapMerge((n) => n === 0 ? timer(1) : flowOf(n), { concurrency: 1 }),
    );
    assertEquals(await merged.pipe(count()), 50_000);
  }));

test("flatMapMerge() keeps nothing of the inner flows that have ended", () =>
  assertKeepsNoValues((source, track) =>
    source.pipe(
      flatMapMerge((value) => flow((context) => track(context).emit(value)), {
        concurrency: 4,
      }),
    )
  ));

test("flatMapMerge() in order runs flows at once, and frees a place only when its values are out", () =>
  inFakeTime(async () => {
    const inner = [
      script([[10, "a1"], [50, "a2"]]),
      script([[5, "b"]]),
      script([[5, "c"]]),
    ];
    const source = flowOf(0, 1, 2).pipe(
      flatMapMerge((n) => inner[n], { concurrency: 2, ordered: true }),
    );

    assertEquals(await watch(source), [[10, "a1"], [50, "a2"], [50, "b"], [
      55,
      "c",
    ], [55, END]]);
    assertEquals(inner.map(({ started }) => started), [0, 0, 50]);
  }));

test("flatMapMerge() in order lets a flow run 64 values ahead", () =>
  inFakeTime(async () => {
    let passed = -1;
    const inner = [
      silent(),
      range(0, Infinity).pipe(onEach((n) => passed = n)),
    ];
    const source = flowOf(0, 1).pipe(
      flatMapMerge((n) => inner[n], { concurrency: 2, ordered: true }),
    );
    await assertRejects(() =>
      withTimeout(10, (ctx) => source.collect(() => delay(1), ctx))
    );

    assertEquals(passed, 64);
  }));

test("flatMapMerge() in order cancels all on a failure, and leaves no gap in what it gives", () =>
  inFakeTime(async () => {
    const error = new Error("Boom");
    const inner = [
      script([[0, "a"]]),
      script([[0, "b"]], { end: Infinity }),
      script([[0, "c"]], { end: 5, error }),
    ];
    const source = flowOf(0, 1, 2).pipe(
      flatMapMerge((n) => inner[n], { concurrency: 3, ordered: true }),
    );

    assertEquals(await watch(source, 10), [[0, "a"], [10, "b"], [20, error]]);
    assertEquals(inner[1].stopped, 5);
  }));
