import { test } from "node:test";
import {
  flowOf,
  MutableStateFlow,
  toArray,
  withLatestFrom,
} from "@coldflow/flow";
import { assertEquals } from "@std/assert";
import fc from "fast-check";
import { inFakeTime } from "../tests/support/harness.ts";
import {
  burst,
  END,
  type Event,
  forAll,
  schedules,
  script,
  silent,
  watch,
} from "../tests/support/scripts.ts";

test("withLatestFrom() starts the others first, and gives typed tuples", async () => {
  const tuples: [number, string, undefined][] = await flowOf(1, 2).pipe(
    withLatestFrom(new MutableStateFlow("kg"), flowOf(undefined)),
    toArray(),
  );
  assertEquals(tuples, [[1, "kg", undefined], [2, "kg", undefined]]);
});

test("withLatestFrom() cancels the others when the source ends", () =>
  inFakeTime(async () => {
    const other = silent({ cleanup: 5 });
    assertEquals(await watch(script([[10, 1]]).pipe(withLatestFrom(other))), [[
      15,
      END,
    ]]);
  }));

test("withLatestFrom() follows the others while the collector is busy", () =>
  inFakeTime(async () => {
    const other = script([[0, "a"], [10, "b"], [20, "c"]]);
    assertEquals(await watch(flowOf(1, 2).pipe(withLatestFrom(other)), 100), [
      [0, [1, "a"]],
      [100, [2, "c"]],
      [200, END],
    ]);
  }));

test("withLatestFrom() fails with another flow, once the collector is done", () =>
  inFakeTime(async () => {
    const error = new Error("boom");
    const other = script(burst("a"), { end: 10, error });
    assertEquals(await watch(flowOf(1, 2).pipe(withLatestFrom(other)), 100), [[
      0,
      [1, "a"],
    ], [100, error]]);
  }));

test("withLatestFrom() adds the last value that each other flow gave before", () =>
  forAll(
    fc.tuple(schedules, fc.array(schedules, { maxLength: 3 })),
    ([{ events, end }, others]) =>
      inFakeTime(async () => {
        const late = events.map(([ms, value]): Event => [ms + 1, value]);
        const expected = late.flatMap(([ms, value]): Event[] => {
          const latest = others.map((other) =>
            other.events.filter(([at]) => at < ms).at(-1)?.[1]
          );
          return latest.includes(undefined) ? [] : [[ms, [value, ...latest]]];
        });
        const tuples = script(late, { end: end + 1 }).pipe(
          withLatestFrom(...others.map((other) => script(other.events, other))),
        );
        assertEquals(await watch(tuples), [...expected, [end + 1, END]]);
      }),
  ));
