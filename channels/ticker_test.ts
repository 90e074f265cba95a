import { test } from "node:test";
import { assertEquals, assertThrows } from "@std/assert";
import { createScope, delay, scope, ticker } from "@coldflow/flow";
import { inFakeTime, standIn } from "../tests/support/harness.ts";

/** The times of the ticks for a receiver that rests for each of `pauses`. */
function tickTimes(
  options: Parameters<typeof ticker>[2],
  pauses: number[],
  lateness = 0,
): Promise<number[]> {
  return inFakeTime(async (now) => {
    const { setTimeout } = globalThis;
    const late = (ring: () => void, ms: number) =>
      setTimeout(ring, ms + lateness);
    Object.assign(globalThis, { setTimeout: late });
    using _clock = standIn(performance, "now", now);
    return await scope(async (s) => {
      using ticks = ticker(s, 100, options);
      const times: number[] = [];
      for (const pause of pauses) {
        if (pause > 0) await delay(pause);
        await ticks.receive();
        times.push(now());
      }
      return times;
    });
  });
}

test("ticker() ticks every period, after an initial delay of one by default", async () => {
  assertEquals(await tickTimes({}, [0, 0, 0]), [100, 200, 300]);
  assertEquals(await tickTimes({ initialDelay: 0 }, [0, 0]), [0, 100]);
  assertEquals(await tickTimes({ initialDelay: 30 }, [0, 0]), [30, 130]);
});

test("a fixedPeriod ticker keeps one tick for a late receiver, and its beat", async () => {
  assertEquals(await tickTimes({}, [0, 350, 0, 0]), [100, 450, 500, 600]);
});

test("a fixedDelay ticker waits a full period after each tick is received", async () => {
  assertEquals(await tickTimes({ mode: "fixedDelay" }, [0, 350, 0]), [
    100,
    450,
    550,
  ]);
});

test("a fixedPeriod ticker does not drift when timers fire late", async () => {
  assertEquals(await tickTimes({ initialDelay: 0 }, [0, 0, 0, 0], 7), [
    0,
    107,
    207,
    307,
  ]);
  assertEquals(await tickTimes({ initialDelay: 0 }, [0, 0, 0], 230), [
    0,
    330,
    630,
  ]);
});

test("ticker() keeps time under fake timers that leave performance.now alone", () =>
  inFakeTime(async (now) => {
    await using app = createScope();
    const ticks = ticker(app, 3_600_000);
    for (let hour = 1; hour <= 3; hour++) {
      await ticks.receive();
      assertEquals(now(), hour * 3_600_000);
    }
  }));

test("ticker() checks its arguments, and refuses a finished scope", async () => {
  const [finished] = await scope((s) => {
    assertThrows(
      () => ticker(s, 0),
      RangeError,
      "Cannot ticker: ms must be a positive number",
    );
    assertThrows(
      () => ticker(s, 1, { initialDelay: NaN }),
      RangeError,
      "initialDelay",
    );
    assertThrows(
      () => ticker(s, 1, { mode: "fixed" as never }),
      RangeError,
      'received "fixed"',
    );
    return [s];
  });
  assertThrows(() => ticker(finished, 1), Error, "the scope has finished");
});
