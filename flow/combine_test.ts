import { test } from "node:test";
import {
  combine,
  concat,
  delayEach,
  emptyFlow,
  type Flow,
  flowOf,
  map,
  range,
  toArray,
} from "@coldflow/flow";
import { assertEquals, assertThrows } from "@std/assert";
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

test("combine() emits for every update once each input has a value", () =>
  inFakeTime(async () => {
    const numbers = script([[0, 1], [10, 2], [30, 3]]);
    const letters = script([[20, "a"], [40, undefined]]);
    assertEquals(await watch(combine(numbers, letters)), [
      [20, [2, "a"]],
      [30, [3, "a"]],
      [40, [3, undefined]],
      [40, END],
    ]);
  }));

test("combine() of 1 to 10 and a constant gives a slow collector all ten", () =>
  inFakeTime(async () => {
    const tuples = await range(1, 11).pipe(map((n) => [n, "kg"]), toArray());
    const log = await watch(combine(range(1, 11), flowOf("kg")), 100);
    assertEquals(untimed(log), [...tuples, END]);
  }));

test("combine() of no flows gives one empty tuple", async () => {
  assertEquals(await combine().pipe(toArray()), [[]]);
});

test("combine() with an empty input emits nothing", async () => {
  assertEquals(await combine(flowOf(1, 2), emptyFlow()).pipe(toArray()), []);
});

test("combine() ends on the last value of each input, with any delays or none", () => {
  const wait = fc.constantFrom(0, 0, 1, 2, 5);
  const slowed = <T>(ms: number, source: Flow<T>): Flow<T> =>
    ms > 0 ? source.pipe(delayEach(ms)) : source;
  return forAll(
    fc.tuple(wait, wait, wait),
    ([left, right, busy]) =>
      inFakeTime(async () => {
        const both = combine(
          slowed(left, flowOf(1, 2, 3, 4)),
          slowed(right, flowOf("a", "b", "c")),
        );
        assertEquals(untimed(await watch(both, busy)).slice(-2), [
          [4, "c"],
          END,
        ]);
      }),
  );
});

test("combine() lets an input go on once its update is taken", () =>
  inFakeTime(async () => {
    const numbers = script(burst(1, 2, 3));
    await watch(combine(flowOf("kg"), numbers), 100);
    assertEquals(numbers.released, [0, 100, 200]);
  }));

test("combine() delivers an input's updates before its failure", () =>
  inFakeTime(async () => {
    const error = new Error("boom");
    const unit = script(burst("kg"), { end: Infinity });
    const log = await watch(combine(unit, script(burst(1, 2), { error })), 100);
    assertEquals(log, [[0, ["kg", 1]], [100, ["kg", 2]], [200, error]]);
    assertEquals(unit.stopped, 100);
  }));

test("combine() keeps no values beside a silent flow", () =>
  assertKeepsNoValues((source) =>
    combine(concat(flowOf(0), silent()), source)
  ));

test("combine() of a plain object emits new objects with the same keys", async () => {
  const key = Symbol();
  const flows = {
    a: flowOf(1, 2),
    ["__proto__"]: flowOf("p"),
    [key]: flowOf("s"),
  };
  const rest = { ["__proto__"]: "p", [key]: "s" };

  assertEquals(await combine(flows).pipe(toArray()), [{ a: 1, ...rest }, {
    a: 2,
    ...rest,
  }]);
  assertEquals(await combine({}).pipe(toArray()), [{}]);
});

test("combine() refuses any other object, and names a key that holds no flow", () => {
  for (const input of [[flowOf(1)], new Map(), Promise.resolve()]) {
    assertThrows(() => combine(input as never), TypeError, "each input");
  }
  assertThrows(() => combine({ a: 1 } as never), TypeError, "a must be a Flow");
});

test("combine() makes each result only when the collector is ready for it", async () => {
  const keys = Array.from({ length: 300 }, (_, n) => `key${n}`);
  const flows = Object.fromEntries(keys.map((key) => [key, flowOf(0, 1)]));
  const { fromEntries } = Object;
  let unread = 0;
  let mostUnread = 0;
  const sums: number[] = [];
  Object.fromEntries = (entries: Iterable<[string, unknown]>) => {
    mostUnread = Math.max(mostUnread, ++unread);
    return fromEntries(entries);
  };

  await combine(flows).collect(async (result) => {
    unread--;
    sums.push(await Object.values(result).filter(Boolean).length);
  }).finally(() => Object.fromEntries = fromEntries);

  assertEquals(sums, Array.from({ length: 301 }, (_, n) => n));
  assertEquals(mostUnread, 1);
});
