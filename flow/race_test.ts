import { test } from "node:test";
import { delay, flow, flowOf, race, toArray } from "@coldflow/flow";
import { assertEquals } from "@std/assert";
import fc from "fast-check";
import { inFakeTime } from "../tests/support/harness.ts";
import {
  END,
  type Event,
  forAll,
  schedules,
  script,
  silent,
  watch,
} from "../tests/support/scripts.ts";

test("race() follows the first to emit, and waits for the losers' cleanup", () =>
  inFakeTime(async () => {
    const loser = script([[20, "x"]], { cleanup: 100 });
    const winner = script([[10, "a"], [30, "b"]]);
    assertEquals(await watch(race(loser, winner)), [[10, "a"], [30, "b"], [
      110,
      END,
    ]]);
    assertEquals(loser.stopped, 10);
  }));

test("race() does not start the flows after one that wins at once", async () => {
  const later = silent();
  assertEquals(await race(flowOf(1), later).pipe(toArray()), [1]);
  assertEquals(later.started, undefined);
});

test("race() of no flows is empty", async () => {
  assertEquals(await race().pipe(toArray()), []);
});

test("race() fails when a loser's cleanup does", () =>
  inFakeTime(async () => {
    const cleanupError = new Error("cleanup");
    const loser = silent({ cleanup: 5, cleanupError });
    assertEquals(await watch(race(loser, script([[10, "a"], [99, "b"]]))), [[
      10,
      "a",
    ], [15, cleanupError]]);
  }));

test("race() ignores a loser that emits while another is being cancelled", () =>
  inFakeTime(async () => {
    let speak = (): unknown => undefined;
    const trigger = flow(async (context) => {
      context.signal.addEventListener("abort", () => void speak());
      await delay(Infinity, context);
    });
    const talker = flow<string>(async (context) => {
      speak = () => context.emit("loser");
      await delay(Infinity, context);
    });
    assertEquals(await watch(race(trigger, talker, script([[10, "winner"]]))), [
      [10, "winner"],
      [10, END],
    ]);
  }));

test("race() is the input whose first value, end or failure comes first", () => {
  const input = fc.record({ schedule: schedules, fails: fc.boolean() });
  return forAll(
    fc.array(input, { minLength: 1, maxLength: 4 }),
    (inputs) =>
      inFakeTime(async () => {
        // Each input is late by its own number, so there are no ties.
        const runners = inputs.map(({ schedule, fails }, index) => {
          const events = schedule.events.map((
            [ms, n],
          ): Event => [ms + index + 1, [index, n]]);
          const end = schedule.end + index + 1;
          const error = fails ? new Error(`input ${index}`) : undefined;
          const log: Event[] = [...events, [end, error ?? END]];
          return { log, source: script(events, { end, error }) };
        });
        const actual = await watch(
          race(...runners.map(({ source }) => source)),
        );
        const [winner, ...losers] = runners.sort((a, b) =>
          a.log[0][0] - b.log[0][0]
        );
        assertEquals(actual, winner.log);
        for (const { source } of losers) {
          assertEquals(source.stopped, winner.log[0][0]);
        }
      }),
  );
});
