import { test } from "node:test";
import {
  catchError,
  chunked,
  concat,
  count,
  delay,
  delayEach,
  flattenMerge,
  flow,
  flowOf,
  from,
  groupBy,
  interval,
  map,
  onEach,
  produceIn,
  range,
  runningReduce,
  scope,
  take,
  TimeoutError,
  timer,
  toArray,
  withTimeout,
  withTimeoutOrUndefined,
} from "@coldflow/flow";
import {
  assert,
  assertEquals,
  assertInstanceOf,
  assertRejects,
  assertStringIncludes,
} from "@std/assert";
import fc from "fast-check";
import { inFakeTime } from "../tests/support/harness.ts";
import { assertKeepsNoValues } from "../tests/support/leaks.ts";
import {
  burst,
  END,
  forAll,
  script,
  silent,
  untimed,
  watch,
} from "../tests/support/scripts.ts";

const parity = (n: number): number => n % 2;

test("groupBy() runs each group from its first value, beside the others", () =>
  inFakeTime(async () => {
    const sums = script([[0, 1], [10, 2], [20, 3], [30, 4]]).pipe(
      groupBy(
        parity,
        (group, key) =>
          group.pipe(runningReduce((a, b) => a + b), map((sum) => [key, sum])),
      ),
    );
    assertEquals(await watch(sums), [[0, [1, 1]], [10, [0, 2]], [20, [1, 4]], [
      30,
      [0, 6],
    ], [30, END]]);
  }));

test("groupBy() compares keys as a Map does, and waits for an async key", async () => {
  const sizes = flowOf<unknown>(NaN, undefined, NaN, "1", 1, undefined).pipe(
    groupBy(
      (value) => Promise.resolve(value),
      async (group) => [await group.pipe(count())],
    ),
  );
  assertEquals(await sizes.pipe(toArray()), [2, 2, 1, 1]);
});

test("groupBy() does not deadlock on many groups that emit only at the end", () =>
  inFakeTime(async () => {
    const sizes = range(0, 20_000).pipe(
      groupBy((n) => n % 200, async (group) => [await group.pipe(count())]),
    );
    assertEquals(await sizes.pipe(toArray()), Array(200).fill(100));
  }));

test("groupBy() holds the source back while a group's buffer is full", () =>
  inFakeTime(async (now) => {
    let early = 0;
    const values = range(0, 200).pipe(
      onEach(() => now() === 0 && early++),
      groupBy(() => 0, (group) => delay(10).then(() => group)),
    );
    assertEquals(await values.pipe(count()), 200);
    assertEquals(early, 65);
  }));

test("groupBy() drops the values of a group that is not read, or no longer", () =>
  inFakeTime(async () => {
    const values = range(0, 1000).pipe(
      groupBy(
        parity,
        (group, key) =>
          key ? timer(10) : concat(group.pipe(take(2)), timer(20)),
      ),
    );
    assertEquals(await watch(values), [[0, 0], [0, 2], [10, 0], [20, 0], [
      20,
      END,
    ]]);
  }));

test("groupBy() fails on a key past maxGroups, after the values before it", async () => {
  const log = untimed(
    await watch(
      flowOf(1, 2, 1, 3, 1).pipe(
        groupBy((n) => n, (group) => group, { maxGroups: 2 }),
      ),
    ),
  );
  const error = log.pop();
  assertInstanceOf(error, RangeError);
  assertStringIncludes(error.message, "maxGroups, 2");
  assertEquals(log.sort(), [1, 1, 2]);
});

test("groupBy() gives every group its values before the source's failure", () =>
  inFakeTime(async () => {
    const error = new Error("boom");
    const batches = script(burst(0, 1, 2, 3), { error }).pipe(
      groupBy(
        parity,
        (group, key) => group.pipe(chunked(10), delayEach(10 + key)),
      ),
    );
    assertEquals(await watch(batches), [[10, [0, 2]], [11, [1, 3]], [
      11,
      error,
    ]]);
  }));

test("groupBy() throws the source's failure even if every group catches it", async () => {
  const error = new Error("boom");
  const values = script(burst(1), { error }).pipe(
    groupBy(parity, (group) => group.pipe(catchError(() => {}))),
  );
  assertEquals(untimed(await watch(values)), [1, error]);
});

test("groupBy() does not hide the source's failure behind a group that stopped reading", async () => {
  // The failure comes before the group stops, and then after.
  for (const end of [0, 10]) {
    await inFakeTime(async () => {
      const error = new Error("boom");
      const source = concat(
        flowOf(1),
        flow<never>(() => {
          if (end === 0) throw error;
          return delay(end).then(() => Promise.reject(error));
        }),
      );
      const watchers = source.pipe(
        groupBy(parity, (group) => concat(group.pipe(take(1)), silent())),
      );
      assertEquals(await watch(watchers), [[0, 1], [end, error]]);
    });
  }
});

test("groupBy() cancels the source and the other groups when one fails", () =>
  inFakeTime(async () => {
    const error = new Error("boom");
    const source = script(burst(0, 1), { end: Infinity });
    const inner = [silent(), script([], { end: 10, error })];
    assertEquals(
      await watch(source.pipe(groupBy(parity, (_, key) => inner[key]))),
      [[10, error]],
    );
    assertEquals([source.stopped, inner[0].stopped], [10, 10]);
  }));

test("groupBy() fails the scope of produceIn() with the source's failure", async () => {
  const values = script(burst(1), { error: new Error("boom") }).pipe(
    groupBy(parity, (group) => group),
  );
  await assertRejects(
    () => scope((s) => void values.pipe(produceIn(s))),
    Error,
    "boom",
  );
});

test("groupBy() refuses a second collection of a group", async () => {
  const twice = flowOf(1).pipe(
    groupBy(parity, (group) => concat(group, group)),
  );
  await assertRejects(() => twice.collect(), Error, "only once");
});

test("groupBy() fails, and does not hang, when a group is read outside its flow", async () => {
  // The group's own flow ends before the group is read, and then while it is.
  for (const end of [0, 5]) {
    const values = script([[0, 1], [10, 3]]).pipe(
      groupBy(parity, (group) => script(burst(group), { end })),
      flattenMerge({ concurrency: 2 }),
    );
    await inFakeTime(() =>
      assertRejects(() => values.collect(), Error, "inside that flow")
    );
  }
});

test("groupBy() keeps none of the values of a finished group", () =>
  assertKeepsNoValues(groupBy(() => 0, take(1))));

test("groupBy() gives each key its own values, in order, up to what it takes", () => {
  const cases = fc.record({
    keys: fc.array(fc.nat(2), { maxLength: 300, size: "max" }),
    limits: fc.array(fc.constantFrom(0, 1, 70, Infinity), {
      minLength: 3,
      maxLength: 3,
    }),
    slow: fc.nat(3),
    fails: fc.boolean(),
  });
  return forAll(
    cases,
    ({ keys, limits, slow, fails }) =>
      inFakeTime(async () => {
        const error = fails ? new Error("boom") : undefined;
        const indices = keys.map((_, n) => n);
        const values = script(burst(...indices), { end: 100, error }).pipe(
          groupBy((n) => keys[n], async (group, key) => {
            if (key === slow) await delay(10);
            return group.pipe(take(limits[key]));
          }),
        );
        const log = untimed(await watch(values));
        assertEquals(log.pop(), error ?? END);
        limits.forEach((limit, key) => {
          const isMember = (n: unknown): boolean => keys[n as number] === key;
          assertEquals(
            log.filter(isMember),
            indices.filter(isMember).slice(0, limit),
          );
        });
      }),
  );
});

test("groupBy() holds back a source of ever new keys, unless its groups emit only at their end", () =>
  inFakeTime(async () => {
    let read = 0;
    const keys = range(0, 10_000).pipe(onEach(() => read++));
    const stalled = keys.pipe(groupBy((n) => n, (group) => group));
    await assertRejects(
      () =>
        withTimeout(
          10,
          (ctx) => stalled.collect(() => delay(Infinity, ctx), ctx),
        ),
      TimeoutError,
    );
    assert(read < 500, `It read ${read} values`);

    const totals = keys.pipe(
      groupBy((n) => n, (group) => from((ctx) => group.pipe(toArray(ctx)))),
    );
    assertEquals(await totals.pipe(count()), 10_000);
  }));

test("groupBy() completes an idle group, and forgets its key, also for maxGroups", () =>
  inFakeTime(async () => {
    const source = script([[0, "a1"], [50, "a2"], [200, "b1"], [400, "a3"]], {
      end: 420,
    });
    const sessions = groupBy<string, string, string[]>(
      (it) => it[0],
      (group) => from((ctx) => group.pipe(toArray(ctx))),
      { idleTimeout: 100, maxGroups: 1 },
    );

    assertEquals(await watch(source.pipe(sessions)), [
      [150, ["a1", "a2"]],
      [300, ["b1"]],
      [420, ["a3"]],
      [420, END],
    ]);
  }));

test("groupBy() does not count a group's own time as idle", () =>
  inFakeTime(async () => {
    const source = script([[0, 1], [550, 2]], { end: 2000 });
    const slow = groupBy<number, 0, number[]>(
      () => 0,
      (group) => from((ctx) => group.pipe(delayEach(500), toArray(ctx))),
      { idleTimeout: 100 },
    );

    assertEquals(await watch(source.pipe(slow)), [[1150, [1, 2]], [2000, END]]);
  }));

test("groupBy() forgets a key that is no longer read after a silence, and not before", () =>
  inFakeTime(async () => {
    const source = script([[0, 1], [80, 2], [160, 3], [300, 4]]);
    const firsts = groupBy<number, 0, number>(
      () => 0,
      (group) => group.pipe(take(1)),
      { idleTimeout: 100 },
    );

    assertEquals(await watch(source.pipe(firsts)), [[0, 1], [300, 4], [
      300,
      END,
    ]]);
  }));

test("groupBy() cancels a terminal that reads a group without the context", () =>
  inFakeTime(async () => {
    const lists = interval(1).pipe(
      groupBy(() => 0, async (group) => [await group.pipe(toArray())]),
    );

    assertEquals(
      await withTimeoutOrUndefined(5, (ctx) => lists.pipe(toArray(ctx))),
      undefined,
    );
  }));
