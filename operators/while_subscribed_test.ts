import { test } from "node:test";
import { assert, assertEquals, assertRejects, assertThrows } from "@std/assert";
import {
  createScope,
  delay,
  first,
  type Flow,
  interval,
  MutableStateFlow,
  onCompletion,
  onEach,
  onStart,
  range,
  scope,
  shareIn,
  stateIn,
  take,
  toArray,
  whileSubscribed,
} from "@coldflow/flow";
import { inFakeTime } from "../tests/support/harness.ts";
import {
  assertLeavesNothing,
  trackCollection,
  Tracker,
} from "../tests/support/leaks.ts";
import { Subscriber } from "../tests/support/subscriber.ts";

/** Ticks every 10 ms, and logs when it starts and when its cleanup is over. */
function ticks(log: string[], now: () => number, cleanup = 0): Flow<number> {
  return interval(10).pipe(
    onStart(() => log.push(`start ${now()}`)),
    onCompletion(async () => {
      if (cleanup > 0) await delay(cleanup);
      log.push(`stop ${now()}`);
    }),
  );
}

test("whileSubscribed() runs the upstream from the first collector to the last, each time", () =>
  inFakeTime(async (now) => {
    await using app = createScope();
    const log: string[] = [];
    const shared = ticks(log, now).pipe(
      shareIn(app, { started: whileSubscribed() }),
    );
    await delay(5);
    await Promise.all([shared.pipe(first()), shared.pipe(take(2), toArray())]);
    await delay(75);
    assertEquals(await shared.pipe(first()), 0);
    await delay(1);
    assertEquals(log, ["start 5", "stop 25", "start 100", "stop 110"]);
  }));

test("whileSubscribed() counts stopTimeout from when the last collector left", () =>
  inFakeTime(async (now) => {
    await using app = createScope();
    const log: string[] = [];
    const shared = ticks(log, now).pipe(
      shareIn(app, { started: whileSubscribed({ stopTimeout: 55 }) }),
    );
    await shared.pipe(first());
    await delay(45);
    assertEquals(await shared.pipe(first()), 5);
    await delay(1000);
    assertEquals(log, ["start 0", "stop 115"]);
  }));

for (
  const [replayExpiration, expected] of [[0, "x.."], [50, "xx."], [
    Infinity,
    "xxx",
  ]] as const
) {
  test(`whileSubscribed() forgets values ${replayExpiration} ms after the upstream stops`, () =>
    inFakeTime(async () => {
      await using app = createScope();
      const started = whileSubscribed({ stopTimeout: 5, replayExpiration });
      const shared = interval(10).pipe(shareIn(app, { started, replay: 1 }));
      const state = interval(10).pipe(stateIn(app, { started, initial: -1 }));
      await Promise.all([shared.pipe(first()), state.pipe(take(2), toArray())]);
      const kept = ["", ""];
      for (const ms of [4, 50, 2]) {
        await delay(ms);
        kept[0] += shared.replayCache.length > 0 ? "x" : ".";
        kept[1] += state.value === 0 ? "x" : ".";
      }
      assertEquals(kept, [expected, expected]);
    }));
}

test("whileSubscribed() keeps the values for a collector that comes before they expire", () =>
  inFakeTime(async () => {
    await using app = createScope();
    const started = whileSubscribed({ replayExpiration: 5 });
    const shared = interval(10).pipe(shareIn(app, { started, replay: 1 }));
    await shared.pipe(first());
    await delay(3);
    const { values } = new Subscriber(shared);
    await delay(5);
    assertEquals([values, shared.replayCache], [[0], [0]]);
  }));

test("whileSubscribed() restarts only after the last run's cleanup", () =>
  inFakeTime(async (now) => {
    await using app = createScope();
    const log: string[] = [];
    const shared = ticks(log, now, 100).pipe(
      shareIn(app, { started: whileSubscribed() }),
    );
    await shared.pipe(first());
    await shared.pipe(first());
    assertEquals(log, ["start 0", "stop 110", "start 110"]);
  }));

test("whileSubscribed() stops a source that never waits", async () => {
  await using app = createScope();
  let produced = 0;
  const shared = range(0, 1e6).pipe(
    onEach(() => produced++),
    shareIn(app, { started: whileSubscribed() }),
  );
  assertEquals(await shared.pipe(take(3), toArray()), [0, 1, 2]);
  assert(produced < 80, `It produced ${produced} values`);
});

test("whileSubscribed() leaves no timer when the scope is cancelled", () =>
  inFakeTime(async (now) => {
    const app = createScope();
    const started = whileSubscribed({ stopTimeout: 5000 });
    await interval(10).pipe(shareIn(app, { started }), first());
    app.cancel();
    await app.join();
    assertEquals(now(), 10);
  }));

test("whileSubscribed() fails the scope when the upstream's cleanup fails", () =>
  inFakeTime(async () => {
    const source = interval(10).pipe(
      onCompletion(() => Promise.reject(new Error("Cannot close"))),
    );
    await assertRejects(
      () =>
        scope((app) =>
          source.pipe(shareIn(app, { started: whileSubscribed() }), first(app))
        ),
      Error,
      "Cannot close",
    );
  }));

test("whileSubscribed() keeps nothing of runs that are over", async () => {
  await using app = createScope();
  const source = new MutableStateFlow(1);
  const tracker = new Tracker();
  const shared = source.pipe(
    trackCollection(tracker.track),
    shareIn(app, { started: whileSubscribed() }),
  );
  await assertLeavesNothing(
    (track) => shared.pipe(trackCollection(track), first(app)),
    tracker,
  );
  assertEquals(source.subscriptionCount.value, 0);
});

test("whileSubscribed() refuses bad durations by name", () => {
  assertThrows(
    () => whileSubscribed({ stopTimeout: -1 }),
    RangeError,
    "Cannot whileSubscribed: stopTimeout",
  );
  assertThrows(
    () => whileSubscribed({ replayExpiration: NaN }),
    RangeError,
    "replayExpiration",
  );
  assertThrows(
    () => whileSubscribed(5000 as never),
    TypeError,
    "options must be an object",
  );
});
