import { test } from "node:test";
import {
  concat,
  type Context,
  count,
  delay,
  delayEach,
  flowOf,
  from,
  mapConcurrent,
  onEach,
  range,
  take,
  takeUntil,
  timer,
  toArray,
  withTimeout,
} from "@coldflow/flow";
import {
  assert,
  assertEquals,
  assertRejects,
  assertStrictEquals,
} from "@std/assert";
import pMap from "p-map";
import fc from "fast-check";
import { inFakeTime } from "../tests/support/harness.ts";
import { assertKeepsNoValues } from "../tests/support/leaks.ts";
import {
  burst,
  END,
  type Event,
  forAll,
  pause,
  script,
  watch,
} from "../tests/support/scripts.ts";

/** A call that takes as long as its value says. */
async function work(ms: number, context: Context): Promise<number> {
  await pause(ms, context);
  return ms;
}

test("mapConcurrent() keeps the order of its inputs by default", () =>
  inFakeTime(async () => {
    const results = flowOf(30, 10, 20).pipe(
      mapConcurrent(work, { concurrency: 3 }),
    );
    assertEquals(await watch(results), [[30, 30], [30, 10], [30, 20], [
      30,
      END,
    ]]);
  }));

test("mapConcurrent() emits results as they come when unordered", () =>
  inFakeTime(async () => {
    const results = flowOf(30, 10, 20).pipe(
      mapConcurrent(work, { concurrency: 3, ordered: false }),
    );
    assertEquals(await watch(results), [[10, 10], [20, 20], [30, 30], [
      30,
      END,
    ]]);
  }));

test("mapConcurrent() reads no further than its limit behind a stuck call", () =>
  inFakeTime(async () => {
    const read: number[] = [];
    await range(0, Infinity).pipe(
      onEach((n) => read.push(n)),
      mapConcurrent((n, context) => work(n === 0 ? Infinity : 1, context), {
        concurrency: 3,
      }),
      takeUntil(timer(1000)),
      count(),
    );
    assertEquals(read, [0, 1, 2]);
  }));

test("mapConcurrent() reaches its limit and never passes it", () =>
  inFakeTime(async () => {
    for (const source of [range(0, 12), range(0, 12).pipe(delayEach(1))]) {
      for (const concurrency of [1, 2, 5]) {
        for (const ordered of [true, false]) {
          let running = 0;
          let peak = 0;
          await source.pipe(
            mapConcurrent(async (n) => {
              peak = Math.max(peak, ++running);
              await delay(20 + n % 3);
              running--;
            }, { concurrency, ordered }),
            count(),
          );
          assertEquals(peak, concurrency);
        }
      }
    }
  }));

test("mapConcurrent() throws a call's own error after the others have finished", () =>
  inFakeTime(async () => {
    const error = new Error("boom");
    const started: number[] = [];
    const aborted: Event[] = [];
    const results = range(0, 9).pipe(mapConcurrent(async (n, context) => {
      started.push(n);
      if (n === 1) throw await delay(10).then(() => error);
      await delay(100, context).catch(() => aborted.push([Date.now(), n]));
      await delay(5);
    }, { concurrency: 4 }));
    const log = await watch(results);
    assertEquals(log, [[15, error]]);
    assertStrictEquals(log[0][1], error);
    assertEquals(aborted, [[10, 0], [10, 2], [10, 3]]);
    assertEquals(started, [0, 1, 2, 3]);
  }));

test("mapConcurrent() aborts the others at once when a call throws synchronously", () =>
  inFakeTime(async () => {
    const error = new Error("boom");
    const results = script(burst(10, -1), { cleanup: 50 }).pipe(
      mapConcurrent((ms, context) => {
        if (ms < 0) throw error;
        return work(ms, context);
      }, { concurrency: 2 }),
    );
    assertEquals(await watch(results), [[50, error]]);
  }));

test("mapConcurrent() fails, and does not hang, on a result that cannot be read", async () => {
  const { proxy, revoke } = Proxy.revocable({}, {});
  revoke();
  const results = flowOf(1).pipe(
    mapConcurrent(() => proxy, { concurrency: 2 }),
  );
  await inFakeTime(() => assertRejects(() => results.collect(), TypeError));
});

test("mapConcurrent() delivers the results that were ready before a failure", () =>
  inFakeTime(async () => {
    const error = new Error("boom");
    const source = script(burst(1, 2, 500, 3), { end: 50, error });
    const results = source.pipe(mapConcurrent(work, { concurrency: 8 }));
    assertEquals(await watch(results, 100), [[1, 1], [101, 2], [201, error]]);
  }));

test("mapConcurrent() drains a long line of results in constant stack", () =>
  inFakeTime(async () => {
    const results = range(0, 50_000).pipe(
      mapConcurrent((n) => n === 0 ? delay(1) : undefined, {
        concurrency: Infinity,
      }),
    );
    assertEquals(await results.pipe(count()), 50_000);
  }));

test("mapConcurrent() keeps no values beside a stuck call when unordered", () =>
  assertKeepsNoValues((source) =>
    concat(flowOf(undefined), source).pipe(
      mapConcurrent(
        (value, context) => value ? undefined : delay(Infinity, context),
        {
          concurrency: 2,
          ordered: false,
        },
      ),
    )
  ));

test("mapConcurrent() starts a call whenever the collector has taken a result", () => {
  const cases = fc.record({
    lengths: fc.array(fc.integer({ min: 1, max: 5 }), { maxLength: 10 }),
    concurrency: fc.integer({ min: 1, max: 4 }),
    ordered: fc.boolean(),
    busy: fc.constantFrom(0, 4096, 16_384),
  });
  return forAll(
    cases,
    ({ lengths, busy, ...options }) =>
      inFakeTime(async () => {
        // A power of two of its own keeps each call from ending with another.
        const costs = lengths.map((length, n) => length * 4096 + 2 ** n);
        const waiting = [...costs];
        const calls: Event<number>[] = [];
        const expected: Event[] = [];
        let now = 0;
        let free = 0;
        while (expected.length < costs.length) {
          for (
            const cost of waiting.splice(0, options.concurrency - calls.length)
          ) calls.push([now + cost, cost]);
          if (!options.ordered) calls.sort(([a], [b]) => a - b);
          const [done, cost] = calls.shift()!;
          now = Math.max(done, free);
          free = now + busy;
          expected.push([now, cost]);
        }
        assertEquals(
          await watch(
            flowOf(...costs).pipe(mapConcurrent(work, options)),
            busy,
          ),
          [...expected, [free, END]],
        );
      }),
  );
});

test("mapConcurrent() by key keeps each key in order and within the limit, and never hangs", () =>
  forAll(
    fc.tuple(
      fc.array(fc.tuple(fc.nat(3), fc.nat(5)), { maxLength: 90, size: "max" }),
      fc.integer({ min: 1, max: 4 }),
      fc.boolean(),
    ),
    ([calls, concurrency, ordered]) =>
      inFakeTime(async () => {
        const busy = new Set<number>();
        const latest = new Map<number, number>();
        const results = await range(0, calls.length).pipe(
          mapConcurrent(async (index) => {
            const [key, ms] = calls[index];
            assert(!busy.has(key) && busy.add(key).size <= concurrency);
            assert(index > (latest.get(key) ?? -1));
            latest.set(key, index);
            await pause(ms);
            busy.delete(key);
            return index;
          }, { concurrency, ordered, key: (index) => calls[index][0] }),
          toArray(),
        );

        assertEquals(ordered ? results : results.sort((a, b) => a - b), [
          ...calls.keys(),
        ]);
      }),
  ));

test("mapConcurrent() lets others pass a busy key, until 64 values wait", () =>
  inFakeTime(async () => {
    let read = 0;
    const done: number[] = [];
    const source = range(0, Infinity).pipe(
      onEach(() => read++),
      mapConcurrent(
        (n, ctx) => n % 2 ? n : delay(Infinity, ctx).then(() => n),
        {
          concurrency: 2,
          ordered: false,
          key: (n) => n % 2,
        },
      ),
    );
    await assertRejects(() =>
      withTimeout(10, (ctx) => source.collect((n) => done.push(n), ctx))
    );

    assertEquals([read, done.length], [1 + 2 * 64, 64]);
  }));

test("mapConcurrent() gives up results at once, and those of aborted calls, and awaits that", () =>
  inFakeTime(async (now) => {
    const released: unknown[] = [];
    const results = await flowOf(10, 30, 5).pipe(
      mapConcurrent((ms) => delay(ms).then(() => ms), {
        concurrency: 3,
        onUndelivered: (ms) => (released.push([now(), ms]), delay(100)),
      }),
      take(1),
      toArray(),
    );

    assertEquals([results, released, now()], [[10], [[10, 5], [30, 30]], 130]);
  }));

test("mapConcurrent() with a buffer is as fast as p-map when one call in twenty is slow", () =>
  inFakeTime(async (now) => {
    const inputs = Array.from({ length: 1000 }, (_, n) => n);
    const call = (n: number) => delay(n % 20 === 0 ? 200 : 10).then(() => n);
    const expected = await pMap(inputs, call, { concurrency: 10 });
    const theirs = now();
    const results = from(inputs).pipe(
      mapConcurrent(call, { concurrency: 10, buffer: 200 }),
    );

    assertEquals(await results.pipe(toArray()), expected);
    assertEquals(now() - theirs, theirs);
  }));

for (const options of [{}, { ordered: false }, { key: (n: number) => n }]) {
  test(`mapConcurrent() lets buffer results wait beside its calls, with ${Object.keys(options)}`, () =>
    inFakeTime(async () => {
      let started = 0;
      const call = (n: number) => (started++, delay(1).then(() => n));
      const seen: number[] = [];
      await range(0, 20).pipe(
        mapConcurrent(call, { ...options, concurrency: 2, buffer: 3 }),
      )
        .collect(async (n) => {
          await delay(100);
          seen.push(n);
          // The collector's own values, the buffer, and the slots.
          assertEquals(started, Math.min(20, seen.length + 3 + 2));
        });

      assertEquals(seen, await range(0, 20).pipe(toArray()));
    }));
}
