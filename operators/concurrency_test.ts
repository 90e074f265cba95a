import { test } from "node:test";
import {
  batched,
  buffer,
  chunked,
  collectLatest,
  combine,
  conflate,
  type Context,
  count,
  debounce,
  delay,
  delayEach,
  dropUntil,
  flatMapConcat,
  flatMapFirst,
  flatMapLatest,
  flatMapMerge,
  type Flow,
  flow,
  from,
  groupBy,
  interval,
  mapConcurrent,
  mapLatest,
  merge,
  type Operator,
  race,
  range,
  rateLimit,
  retry,
  sample,
  single,
  take,
  takeUntil,
  throttle,
  timeout,
  timer,
  toArray,
  transformLatest,
  withLatestFrom,
  yieldEvery,
  zip,
} from "@coldflow/flow";
import {
  assert,
  assertEquals,
  assertRejects,
  assertStrictEquals,
} from "@std/assert";
import { CountingController, inFakeTime } from "../tests/support/harness.ts";
import { script } from "../tests/support/scripts.ts";

test("each way to flatten is chosen by its name", () =>
  inFakeTime(async () => {
    const ids = script([[0, "a"], [15, "b"]]);
    const load = (id: string): Flow<string> =>
      script([[10, `${id}1`], [30, `${id}2`]]);
    assertEquals(await ids.pipe(flatMapConcat(load), toArray()), [
      "a1",
      "a2",
      "b1",
      "b2",
    ]);
    assertEquals(
      await ids.pipe(flatMapMerge(load, { concurrency: 2 }), toArray()),
      ["a1", "b1", "a2", "b2"],
    );
    assertEquals(await ids.pipe(flatMapLatest(load), toArray()), [
      "a1",
      "b1",
      "b2",
    ]);
    assertEquals(await ids.pipe(flatMapFirst(load), toArray()), ["a1", "a2"]);
  }));

const batchers: Record<string, Operator<number, number[]>> = {
  chunked: chunked(1000, { timeout: 20 }),
  batched: batched(1000),
};

for (const [name, inBatches] of Object.entries(batchers)) {
  test(`${name}() writes every row of a producer that is held back, and then fails`, () =>
    inFakeTime(async () => {
      const written: number[] = [];
      let lead = 0;
      const rows = flow<number>(async ({ emit }) => {
        for (let n = 0; n < 7500; n++) {
          if (n % 3100 === 1) await delay(500);
          await emit(n);
          lead = Math.max(lead, n - written.length);
        }
        throw new Error("Connection lost");
      });
      const writing = rows.pipe(inBatches).collect(async (batch) => {
        assert(batch.length >= 1 && batch.length <= 1000);
        await delay(50);
        written.push(...batch);
      });
      await assertRejects(() => writing, Error, "Connection lost");
      assertEquals(written, await range(0, 7500).pipe(toArray()));
      assert(lead <= 2000, `The producer ran ${lead} rows ahead`);
    }));
}

/** Eight requests at a time, ten a second, each of which fails on its first try. */
function crawl(ids: Flow<number>, ordered: boolean) {
  const stats = { running: 0, peak: 0, starts: [] as number[] };
  const request = (id: number, context: Context): Promise<number> => {
    let tries = 0;
    stats.starts.push(Date.now());
    return from(async (attempt) => {
      stats.peak = Math.max(stats.peak, ++stats.running);
      await delay(100 - id % 8 * 10, attempt).finally(() => stats.running--);
      if (tries++ === 0) throw new Error("Try again");
      return id;
    }).pipe(retry(1), single(context));
  };
  return {
    stats,
    results: ids.pipe(
      rateLimit(10, 1000),
      mapConcurrent(request, { concurrency: 8, ordered }),
    ),
  };
}

for (const ordered of [true, false]) {
  const order = ordered ? "in order" : "in any order";

  test(`requests run eight at a time ${order}, rate-limited and retried`, () =>
    inFakeTime(async () => {
      const ids = await range(0, 30).pipe(toArray());
      const { stats, results } = crawl(from(ids), ordered);
      const values = await results.pipe(toArray());
      assertEquals(values[0], ordered ? 0 : 7);
      assertEquals(ordered ? values : values.sort((a, b) => a - b), ids);
      assertEquals(stats.peak, 8);
      assert(
        stats.starts.slice(10).every((ms, n) => ms - stats.starts[n] >= 1000),
      );
    }));

  test(`one signal stops all requests that run ${order}`, () =>
    inFakeTime(async (now) => {
      const controller = new CountingController();
      const { signal } = controller;
      const { stats, results } = crawl(range(0, Infinity), ordered);
      setTimeout(() => controller.abort(), 1015);
      assertStrictEquals(
        await assertRejects(() => results.pipe(count({ signal }))),
        signal.reason,
      );
      assertEquals([now(), stats.running, controller.listeners], [1015, 0, 0]);
    }));
}

/** How many `AbortController`s are made while `source` is collected. */
async function controllersFor(source: Flow<unknown>): Promise<number> {
  const Real = AbortController;
  let made = 0;
  return await inFakeTime(async () => {
    globalThis.AbortController = class extends Real {
      constructor() {
        super();
        made++;
      }
    };
    await source.collect().finally(() => globalThis.AbortController = Real);
    return made;
  });
}

const ticks = interval(10).pipe(take(5));
const slow = (_: unknown, context: Context): Promise<void> =>
  delay(15, context);
const two = { concurrency: 2 };

test("no AbortController is made for callbacks that only pass their context on", async () => {
  const pipelines: Record<string, Operator<number, unknown>> = {
    merge: (source) => merge(source, ticks),
    race: (source) => race(timer(99), source),
    zip: (source) => zip(source, interval(5)),
    combine: (source) => combine(source, ticks),
    buffer: buffer(),
    conflate: conflate(),
    mapConcurrent: mapConcurrent(slow, two),
    flatMapMerge: flatMapMerge(() => timer(15), two),
    flatMapLatest: flatMapLatest(() => timer(15)),
    mapLatest: mapLatest(slow),
    transformLatest: transformLatest(slow),
    collectLatest: (source) =>
      from((context) => source.pipe(collectLatest(slow, context))),
    flatMapFirst: flatMapFirst(() => timer(15)),
    withLatestFrom: withLatestFrom(interval(5)),
    groupBy: groupBy((n) => n % 2, take(1)),
    takeUntil: takeUntil(timer(25)),
    dropUntil: dropUntil(timer(25)),
    chunked: chunked(3, { timeout: 15 }),
    batched: batched(3),
    debounce: debounce(() => 5),
    sample: sample(15),
    timeout: timeout(15),
    throttle: throttle(15, { trailing: true }),
    rateLimit: rateLimit(1, 15),
    delayEach: delayEach(5),
    yieldEvery: yieldEvery(2),
  };
  for (const [name, pipeline] of Object.entries(pipelines)) {
    assertEquals(await controllersFor(ticks.pipe(pipeline, take(4))), 0, name);
  }
});

test("callbacks that read their signal share a controller unless they abort apart", async () => {
  const read = (_: unknown, { signal }: Context): boolean => signal.aborted;
  assertEquals(await controllersFor(ticks.pipe(mapConcurrent(read, two))), 1);
  assertEquals(await controllersFor(ticks.pipe(mapLatest(read))), 5);
});
