import { test } from "node:test";
import {
  assert,
  assertEquals,
  assertRejects,
  assertStrictEquals,
  assertThrows,
} from "@std/assert";
import {
  createScope,
  first,
  MutableSharedFlow,
  take,
  toArray,
} from "@coldflow/flow";
import { collectGarbage } from "../../tests/support/gc.ts";
import {
  CountingController,
  settle,
  standIn,
} from "../../tests/support/harness.ts";
import {
  assertLeavesNothing,
  trackCollection,
  Tracker,
} from "../../tests/support/leaks.ts";
import { Subscriber } from "../../tests/support/subscriber.ts";

const upTo = (count: number): number[] =>
  Array.from({ length: count }, (_, i) => i);

test("MutableSharedFlow delivers a value emitted on the line after collect()", async () => {
  const bus = new MutableSharedFlow<number>();
  const heard = bus.pipe(first());
  await bus.emit(1);
  assertEquals(await heard, 1);
});

test("MutableSharedFlow never calls a collector from inside emit()", async () => {
  const bus = new MutableSharedFlow<number>({ extraBuffer: 1 });
  const subscriber = new Subscriber(bus);
  bus.tryEmit(1);
  assertEquals(subscriber.values, []);
  await settle();
  assertEquals(subscriber.values, [1]);
});

test("MutableSharedFlow keeps only the replayed values while nobody collects", async () => {
  const bus = new MutableSharedFlow<unknown>({ replay: 3, extraBuffer: 9 });
  for (const value of [1, 2, undefined, null, NaN]) await bus.emit(value);
  bus.replayCache.length = 0;
  assertEquals(bus.replayCache, [undefined, null, NaN]);
  assertEquals(new Subscriber(bus).values, [undefined, null, NaN]);
});

test("MutableSharedFlow replays everything with replay: Infinity", () => {
  const bus = new MutableSharedFlow<number>({ replay: Infinity });
  new Subscriber(bus, "slow");
  assert(upTo(500).every((n) => bus.tryEmit(n)));
  assertEquals(new Subscriber(bus).values, upTo(500));
});

test("resetReplayCache() takes nothing from present collectors", async () => {
  const bus = new MutableSharedFlow<number>({ replay: 2 });
  const early = new Subscriber(bus);
  bus.tryEmit(1);
  bus.resetReplayCache();
  const late = new Subscriber(bus);
  bus.tryEmit(2);
  await settle();
  assertEquals([early.values, late.values], [[1, 2], [2]]);
});

test("a stalled subscriber holds the emitter back, and once it is cancelled a fast one goes on with no gap", async () => {
  const bus = new MutableSharedFlow<number>({ extraBuffer: 4 });
  const fast = new Subscriber(bus);
  const stalled = new Subscriber(bus, "slow");
  const emitting = (async () => {
    for (const n of upTo(20)) await bus.emit(n);
  })();
  await settle();
  assertEquals([fast.values, stalled.values], [upTo(5), [0]]);
  await stalled.cancel();
  await emitting;
  await settle();
  assertEquals([fast.values, stalled.values], [upTo(20), [0]]);
});

test("a cancelled subscriber frees the emitter before its own callback has ended", async () => {
  const bus = new MutableSharedFlow<number>();
  const controller = new AbortController();
  let finish!: () => void;
  const collecting = bus.collect(
    () => new Promise<void>((resolve) => finish = resolve),
    controller,
  );
  await bus.emit(1);
  const second = bus.emit(2);
  controller.abort();
  await second;
  assertEquals(bus.subscriptionCount.value, 0);
  finish();
  assertStrictEquals(
    await assertRejects(() => collecting),
    controller.signal.reason,
  );
});

for (
  const [overflow, fastGets, slowGets] of [
    ["dropOldest", [0, 1, 2, 3, 4], [0, 3]],
    ["dropLatest", [0, 1, 2], [0, 1]],
  ] as const
) {
  test(`MutableSharedFlow with "${overflow}" loses values by that policy only`, async () => {
    const bus = new MutableSharedFlow<number>({ extraBuffer: 2, overflow });
    const fast = new Subscriber(bus);
    const slow = new Subscriber(bus, "slow");
    for (const n of upTo(5)) await bus.emit(n);
    slow.resume();
    await settle();
    assertEquals([fast.values, slow.values], [[...fastGets], [...slowGets]]);
  });
}

test("tryEmit() with no buffer succeeds only while nobody collects", async () => {
  const bus = new MutableSharedFlow<number>();
  assertEquals(bus.tryEmit(1), true);
  const subscriber = new Subscriber(bus);
  assertEquals(bus.tryEmit(2), false);
  await settle();
  assertEquals(subscriber.values, []);
});

test("emit() with an aborted signal emits nothing", async () => {
  const bus = new MutableSharedFlow<number>({ replay: 1 });
  const signal = AbortSignal.abort();
  assertStrictEquals(
    await assertRejects(() => bus.emit(1, { signal })),
    signal.reason,
  );
  assertEquals(bus.replayCache, []);
});

for (const replay of [0, 1]) {
  test(`emit() rejects when one abort ends it and the subscriber it waits for, with replay ${replay}`, async () => {
    const bus = new MutableSharedFlow<number>({ replay });
    const app = createScope();
    app.launch((job) =>
      bus.collect(
        (_, ctx) => new MutableSharedFlow().collect(undefined, ctx),
        job,
      )
    );
    const emitted: number[] = [];
    app.launch(async (job) => {
      for (const n of upTo(9)) {
        await bus.emit(n, job);
        emitted.push(n);
      }
    });
    await settle();
    app.cancel();
    await app.join();
    assertEquals(emitted, upTo(1 + replay));
    assertEquals(bus.replayCache, replay ? [1] : []);
  });
}

test("subscribers see the same order when one publishes 2 on seeing 1", async () => {
  const bus = new MutableSharedFlow<number>({ extraBuffer: 2 });
  const a: number[] = [];
  bus.collect((n) => {
    a.push(n);
    if (n === 1) return bus.emit(2);
  });
  const b = new Subscriber(bus);
  await bus.emit(1);
  await settle();
  assertEquals([a, b.values], [[1, 2], [1, 2]]);
});

test("a collector can emit its own next value 50,000 times", async () => {
  const bus = new MutableSharedFlow<number>({ extraBuffer: 1 });
  let last = 0;
  bus.collect((n) => (last = n) < 50_000 && bus.tryEmit(n + 1));
  bus.tryEmit(1);
  await settle();
  assertEquals(last, 50_000);
});

test("10,000 collectors can each start the next, and none misses a value", async () => {
  const bus = new MutableSharedFlow<string>({ replay: 1 });
  bus.tryEmit("replayed");
  let started = 0;
  let heard = 0;
  const join = (): void =>
    void bus.collect((value) =>
      value === "live" ? heard++ : ++started < 10_000 && join()
    );
  join();
  await settle();
  await bus.emit("live");
  await settle();
  assertEquals([started, heard], [10_000, 10_000]);
});

test("a collector can cancel the one that would be called next", async () => {
  const bus = new MutableSharedFlow<number>();
  bus.collect(() => void victim.cancel());
  const victim = new Subscriber(bus);
  const bystander = new Subscriber(bus);
  await bus.emit(1);
  await victim.done;
  assertEquals([victim.values, bystander.values], [[], [1]]);
});

test("a collector that throws harms neither the emitter nor another collector", async () => {
  const bus = new MutableSharedFlow<number>();
  const thrown = assertRejects(() =>
    bus.collect(() => {
      throw undefined;
    })
  );
  const rejected = assertRejects(() =>
    bus.collect(() => Promise.reject("late"))
  );
  const heard = bus.pipe(take(3), toArray());
  for (const n of upTo(3)) await bus.emit(n);
  assertEquals(await Promise.all([thrown, rejected, heard]), [
    undefined,
    "late",
    [0, 1, 2],
  ]);
});

test("subscriptionCount follows collectors, and its listener may emit to a new one", async () => {
  const bus = new MutableSharedFlow<string>({ extraBuffer: 1 });
  const counts: number[] = [];
  bus.subscriptionCount.subscribe((count) => {
    counts.push(count);
    if (count === 1) bus.tryEmit("welcome");
  });
  assertEquals(await bus.asSharedFlow().pipe(first()), "welcome");
  assertEquals(counts, [0, 1, 0]);
});

test("MutableSharedFlow leaves no listener on the signals of collect() and emit()", async () => {
  const bus = new MutableSharedFlow<number>();
  const controller = new CountingController();
  const heard = bus.pipe(first(controller));
  await bus.emit(1, controller);
  await heard;
  assertEquals(controller.listeners, 0);
});

test("MutableSharedFlow lets go of a value that all have read", async () => {
  const bus = new MutableSharedFlow<object>({ extraBuffer: 8 });
  bus.collect();
  const value = new WeakRef({});
  bus.tryEmit(value.deref()!);
  await collectGarbage();
  assertEquals(value.deref(), undefined);
  assertEquals(bus.subscriptionCount.value, 1);
});

test("subscribers that come and go leave nothing in a MutableSharedFlow", async () => {
  const bus = new MutableSharedFlow<object>();
  const app = createScope();
  bus.collect();
  await assertLeavesNothing((track) =>
    Promise.all([
      bus.pipe(trackCollection(track), first(app)),
      track(bus.emit(track({}), app)),
    ])
  );
  assertEquals([bus.subscriptionCount.value, app.isActive], [1, true]);
});

test("subscribers that leave a silent MutableSharedFlow leave nothing in it", async () => {
  // A reaction to a promise that stays pending is a leak too, though it may
  // refer to nothing of the subscriber's. Each reaction makes a new promise.
  const tracker = new Tracker();
  class TrackedPromise extends Promise<unknown> {
    constructor(executor: () => void) {
      super(executor);
      tracker.track(this);
    }
  }
  using _promise = standIn(globalThis, "Promise", TrackedPromise);
  const bus = new MutableSharedFlow<number>();
  const residents = Array.from({ length: 10 }, () => new Subscriber(bus));
  await assertLeavesNothing(
    (track) => track(new Subscriber(bus)).cancel(),
    tracker,
  );
  await bus.emit(1);
  for (const { values } of residents) assertEquals(values, [1]);
});

test("MutableSharedFlow refuses bad options by name", () => {
  const create = (options: unknown) => () =>
    new MutableSharedFlow(options as never);
  assertThrows(
    create({ replay: -1 }),
    RangeError,
    "Cannot create MutableSharedFlow: replay must be a non-negative integer, received -1",
  );
  assertThrows(create({ extraBuffer: NaN }), RangeError, "extraBuffer must be");
  assertThrows(create({ replay: "1" }), TypeError, "replay must be");
  assertThrows(create({ overflow: "drop" }), RangeError, "overflow must be");
  assertThrows(create(1), TypeError, "options must be an object");
  for (const overflow of ["dropOldest", "dropLatest"]) {
    assertThrows(
      create({ overflow }),
      RangeError,
      `replay + extraBuffer must be at least 1 with overflow "${overflow}"`,
    );
  }
});
