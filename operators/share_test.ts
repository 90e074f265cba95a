import { test } from "node:test";
import {
  assert,
  assertEquals,
  assertRejects,
  assertStrictEquals,
  assertThrows,
} from "@std/assert";
import {
  delay,
  first,
  flow,
  flowOf,
  interval,
  map,
  MutableSharedFlow,
  onCompletion,
  onEach,
  onStart,
  range,
  retry,
  share,
  take,
  toArray,
  transform,
} from "@coldflow/flow";
import { inFakeTime, settle } from "../tests/support/harness.ts";
import {
  assertLeavesNothing,
  trackCollection,
  Tracker,
} from "../tests/support/leaks.ts";
import { Subscriber } from "../tests/support/subscriber.ts";

test("share() gives its first collector every value of a synchronous source, and completes", async () => {
  const shared = flowOf(1, 2, 3).pipe(share({ replay: 1 }));
  assertEquals(await shared.pipe(toArray()), [1, 2, 3]);
  assertEquals(await shared.pipe(toArray()), [1, 2, 3]);
});

test("share() runs once for overlapping collectors, and replays to a late one", () =>
  inFakeTime(async () => {
    let runs = 0;
    const shared = interval(10).pipe(
      onStart(() => runs++),
      take(4),
      share({ replay: 1 }),
    );
    assertEquals(runs, 0);
    const early = shared.pipe(toArray());
    await delay(25);
    assertEquals(await shared.pipe(toArray()), [1, 2, 3]);
    assertEquals([await early, runs], [[0, 1, 2, 3], 1]);
  }));

/** Failures of several kinds, the last being the library's own stop. */
const FAILURES: Record<string, () => unknown> = {
  "an error": () => new Error("Down"),
  "undefined": () => undefined,
  "NaN": () => NaN,
  "another collection's stop": async () => {
    let reason: unknown;
    await flow(({ emit }) => emit(1).catch((stop) => reason = stop)).pipe(
      first(),
    );
    return reason;
  },
};

for (const [name, make] of Object.entries(FAILURES)) {
  for (const when of ["at once", "later"]) {
    test(`share() restarts once for two retrying collectors when it fails ${when} with ${name}`, () =>
      inFakeTime(async () => {
        const failure = await make();
        let runs = 0;
        const shared = flow<number>(({ emit, signal }) => {
          if (++runs === 3) return delay(1, { signal }).then(() => emit(runs));
          if (when === "at once") throw failure;
          return delay(1, { signal }).then(() => Promise.reject(failure));
        }).pipe(share());
        const seen: unknown[] = [];
        const read = () =>
          shared.pipe(
            retry(2, { when: (error) => seen.push(error) > 0 }),
            toArray(),
          );
        assertEquals(await Promise.all([read(), read()]), [[3], [3]]);
        assertEquals(seen, [failure, failure, failure, failure]);
      }));
  }
}

test("share() delivers buffered values ahead of a failure", () =>
  inFakeTime(async () => {
    const seen: number[] = [];
    const shared = flowOf(1, 2, 3).pipe(
      onCompletion(() => Promise.reject(new Error("Down"))),
      share(),
    );
    await assertRejects(
      () => shared.collect((n) => delay(5).then(() => seen.push(n))),
      Error,
      "Down",
    );
    assertEquals(seen, [1, 2, 3]);
  }));

test("share() stops a source that never waits as soon as its last collector has left", async () => {
  let produced = 0;
  const shared = range(0, 1e6).pipe(onEach(() => produced++), share());
  assertEquals(await shared.pipe(take(3), toArray()), [0, 1, 2]);
  assert(produced < 80, `It produced ${produced} values`);
});

test("share() cancels its source at the abort, however slow the last collector is", () =>
  inFakeTime(async (now) => {
    const controller = new AbortController();
    let stoppedAt;
    const shared = interval(10).pipe(
      onCompletion(() => stoppedAt = now()),
      share(),
    );
    setTimeout(() => controller.abort(), 15);
    await assertRejects(() => shared.collect(() => delay(100), controller));
    assertEquals([stoppedAt, now()], [15, 110]);
  }));

test("share() holds its source back 64 values ahead of the slowest collector", async () => {
  let produced = 0;
  const slow = new Subscriber(
    range(0, 1e6).pipe(onEach(() => produced++), share()),
    "slow",
  );
  await settle();
  assertEquals(produced, 1 + 64 + 1);
  await slow.cancel();
});

test("share() has only its last collector wait for the cleanup", () =>
  inFakeTime(async (now) => {
    const shared = interval(10).pipe(onCompletion(() => delay(100)), share());
    const ends = [1, 2].map((count) =>
      shared.pipe(take(count), toArray()).then(now)
    );
    assertEquals(await Promise.all(ends), [10, 120]);
  }));

test("share() starts anew only after the last run's cleanup", () =>
  inFakeTime(async (now) => {
    const starts: number[] = [];
    const shared = interval(10).pipe(
      onStart(() => starts.push(now())),
      onCompletion(() => delay(100)),
      share(),
    );
    const leaving = [
      new Subscriber(shared).cancel(),
      new Subscriber(shared).cancel(),
    ];
    assertEquals(await shared.pipe(first()), 0);
    await Promise.all(leaving);
    assertEquals(starts, [0, 100]);
  }));

test("share() lets neither an early stop nor an abort hide a failed cleanup", () =>
  inFakeTime(async () => {
    const failure = new Error("Cannot close");
    const shared = interval(10).pipe(
      onCompletion(() => Promise.reject(failure)),
      share(),
    );
    assertStrictEquals(
      await assertRejects(() => shared.pipe(first())),
      failure,
    );
    assertStrictEquals(
      await assertRejects(() => new Subscriber(shared).cancel()),
      failure,
    );
  }));

test("share() goes on for the others when a collector throws", () =>
  inFakeTime(async () => {
    const shared = interval(10).pipe(take(3), share());
    const values = shared.pipe(toArray());
    await assertRejects(
      () => shared.collect(() => Promise.reject(new Error("Mine"))),
      Error,
      "Mine",
    );
    assertEquals(await values, [0, 1, 2]);
  }));

test("share() can be collected from inside its own collector", () =>
  inFakeTime(async () => {
    const shared = interval(10).pipe(share<number>());
    const pairs = shared.pipe(
      transform(async (n, { emit }) =>
        await emit(n * 10 + await shared.pipe(first()))
      ),
      take(2),
      toArray(),
    );
    assertEquals(await pairs, [1, 12]);
  }));

test("share() keeps nothing of runs that are over", async () => {
  const bus = new MutableSharedFlow<number>({ replay: 1 });
  const tracker = new Tracker();
  const shared = bus.pipe(
    trackCollection(tracker.track),
    map(() => tracker.track({})),
    share({ replay: 1 }),
  );
  bus.tryEmit(1);
  await assertLeavesNothing(
    (track) => shared.pipe(trackCollection(track), first()),
    tracker,
  );
  assertEquals(bus.subscriptionCount.value, 0);
  assertEquals(await shared.pipe(first()), {});
});

test("share() refuses bad options by name", () => {
  assertThrows(
    () => share({ replay: -1 }),
    RangeError,
    "Cannot share: replay must be",
  );
  assertThrows(() => share(1 as never), TypeError, "Cannot share: options");
});
