/** `SharedRuns` under the rules of every flow: context, memory, depth and busy work. */
import { AsyncLocalStorage } from "node:async_hooks";
import { test } from "node:test";
import * as f from "@coldflow/flow";
import { SharedRuns } from "@coldflow/flow/service";
import { runTest, testCancellation } from "@coldflow/flow/testing";
import { assert, assertEquals, assertRejects } from "@std/assert";
import { CountingController, settle } from "../tests/support/harness.ts";
import { assertLeavesNothing } from "../tests/support/leaks.ts";
import { Counter, outcomeOf, startAndLeave } from "../tests/support/runs.ts";
import { withStorage } from "../tests/support/storage.ts";

const HOUR = 3_600_000;
const silence = f.timer(Infinity);

test("a source runs in its starter's async context, and each reader in its own", () =>
  withStorage((storage) =>
    runTest(async () => {
      const runs = new SharedRuns<string, unknown>({ replay: 1 });
      const source = new Counter(2, { cleanup: 5 }).flow.pipe(
        f.map(() => storage.getStore()),
      );
      const read = () =>
        runs.share("a", source).pipe(
          f.map((starter) => `${starter} to ${storage.getStore()}`),
          f.delayEach(50),
          f.toArray(),
        );
      storage.run("old", () => startAndLeave(runs.share("a", source)));
      assertEquals(
        await Promise.all([storage.run("A", read), storage.run("B", read)]),
        [["A to A", "A to A"], ["A to B", "A to B"]],
      );
    })
  ));

test("onError runs in the async context in which the runs were made", () =>
  withStorage(async (storage) => {
    const seen: unknown[] = [];
    const onError = () => seen.push(storage.getStore());
    const runs = storage.run(
      "owner",
      () => new SharedRuns({ onError, stopTimeout: Infinity }),
    );
    const failing = f.from(() => Promise.reject(new Error("Boom")));
    await storage.run("reader", () => startAndLeave(runs.share("a", failing)));
    await settle();
    assertEquals(seen, ["owner"]);
  }));

type Visit = (runs: SharedRuns<number, unknown>, key: number) => unknown;

/** `prepare` runs in no context. The context of `visit` must then be freed. */
const VISITS: Record<string, { prepare?: Visit; visit: Visit }> = {
  "the starter of a kept run": {
    visit: (runs, key) => runs.share(key, f.from(settle)).collect(),
  },
  "a reader of a kept run": {
    prepare: (runs, key) => runs.share(key, f.flowOf(1)).collect(),
    visit: (runs, key) => runs.resume(key).collect(),
  },
  "the reader whose leaving set the timer of stopTimeout": {
    prepare: (runs, key) => startAndLeave(runs.share(key, silence)),
    visit: (runs, key) => startAndLeave(runs.resume(key)),
  },
  "a reader who left a run that another reads": {
    prepare: (runs, key) => void outcomeOf(runs.share(key, silence)),
    visit: (runs, key) => startAndLeave(runs.resume(key)),
  },
  "the caller who started and cancelled a kept run": {
    visit: (runs, key) =>
      Promise.all([outcomeOf(runs.share(key, silence)), runs.cancel(key, 0)]),
  },
};

for (const [who, { prepare, visit }] of Object.entries(VISITS)) {
  test(`nothing holds the async context of ${who}`, async () => {
    const storage = new AsyncLocalStorage<object>();
    await using runs = new SharedRuns<number, unknown>({
      keep: HOUR,
      stopTimeout: HOUR,
    });
    let key = 0;
    try {
      await assertLeavesNothing(async (track) => {
        await prepare?.(runs, ++key);
        await storage.run(track({}), () => visit(runs, prepare ? key : ++key));
      });
    } finally {
      storage.disable();
    }
    assert(runs.has(1));
  });
}

test("a kept run holds neither its source nor a reader's scope or signal", async () => {
  await using runs = new SharedRuns<number, number>({ keep: HOUR });
  let key = 0;
  await assertLeavesNothing((track) =>
    f.withTimeout(HOUR, (ctx) => {
      const source = f.from(({ signal }) => (track(signal), [1]));
      track(ctx.signal);
      return runs.share(key++, track(source)).collect(track(() => {}), ctx);
    })
  );
  assert(runs.has(0));
});

test("forgotten keys and dropped values are freed", async () => {
  for (const options of [{}, { keep: HOUR, maxRuns: 5 }]) {
    await using runs = new SharedRuns<object, object>(options);
    await assertLeavesNothing((track) =>
      runs.share(track({}), f.flowOf(track({}))).collect()
    );
  }
  await using runs = new SharedRuns<string, object>({ replay: 5 });
  const values = new f.Channel<object>();
  void outcomeOf(runs.share("a", f.receiveAsFlow(values)).pipe(f.drop(1e6)));
  await assertLeavesNothing((track) => values.send(track({})));
  assert(runs.has("a", { from: "now" }));
});

test("a reader can be cancelled at any point, and leaves nothing behind", async () => {
  const runs = new SharedRuns<string, number>({ replay: 1 });
  await testCancellation((ctx) =>
    f.merge(
      runs.share("a", new Counter(3).flow),
      runs.resume("a").pipe(f.delayEach(25)),
    ).collect(() => {}, ctx)
  );
  assert(!runs.has("a"));
});

test("no value follows an abort, and no listener is left on the signal", async () => {
  await using runs = new SharedRuns<string, number>({ keep: HOUR });
  const controller = new CountingController();
  const shared = runs.share("a", f.flowOf(1, 2, 3));
  await shared.collect(() => {}, controller);
  assertEquals(controller.listeners, 0);
  let calls = 0;
  await assertRejects(() =>
    shared.collect(() => controller.abort(new Error(`${++calls}`)), controller)
  );
  assertEquals([calls, controller.listeners], [1, 0]);
});

test("a reader's withTimeout ends a source that is busy and emits nothing", async () => {
  const runs = new SharedRuns<string, number>();
  const busy = f.range(0, Infinity).pipe(f.filter(() => false));
  await assertRejects(
    () =>
      f.withTimeout(5, (ctx) => runs.share("a", busy).collect(() => {}, ctx)),
    f.TimeoutError,
  );
  assert(!runs.has("a"));
});

/** Keeps timers from firing, and emits nothing. It gives up after 10 seconds. */
function spinning(): f.Flow<never> {
  const giveUpAt = performance.now() + 10_000;
  return f.range(0, Infinity).pipe(
    f.filter((_): _ is never => {
      assert(performance.now() < giveUpAt, "No timeout ended it");
      return false;
    }),
    f.onStart<never>(() => Promise.resolve()),
  );
}

test("the withTimeout of each reader expires while the source is busy", async () => {
  for (const limits of [[5, 20], [20, 5]]) {
    const runs = new SharedRuns<string, never>();
    const shared = runs.share("a", spinning());
    await Promise.all(limits.map((ms) =>
      assertRejects(
        () => f.withTimeout(ms, (ctx) => shared.collect(() => {}, ctx)),
        f.TimeoutError,
      )
    ));
  }
});

test("a later reader's withTimeout reaches a busy run that its run reads", async () => {
  const errors: unknown[] = [];
  const runs = new SharedRuns<string, never>({
    onError: (it) => errors.push(it),
  });
  const outer = runs.share("outer", runs.share("inner", spinning()));
  const controller = new AbortController();
  const first = outcomeOf(outer, controller);
  const second = f.withTimeout(5, (ctx) => outer.collect(() => {}, ctx));
  controller.abort("left");
  await assertRejects(() => second, f.TimeoutError);
  assertEquals([await first, errors], [["left"], []]);
});

test("runs that read each other in a circle pass values round, and end", async () => {
  const runs = new SharedRuns<string, number>();
  const b = runs.share("b", f.merge(runs.resume("a"), f.range(0, 3)));
  const reading = outcomeOf(runs.share("a", f.take<number>(5)(b)));
  assertEquals((await reading).length, 6);
  assert(!runs.has("a") && !runs.has("b"));
});

test("stopTimeout ends a source that never waits", async () => {
  const runs = new SharedRuns<string, number>({ stopTimeout: 5, replay: 4 });
  const ending = await new Promise((resolve) => {
    const endless = f.range(0, Infinity).pipe(
      f.onCompletion<number>((_, { status }) => resolve(status)),
    );
    runs.share("a", endless).pipe(f.first());
  });
  assertEquals([ending, runs.has("a")], ["cancelled", false]);
});

test("a long chain of runs that read each other can be read and cancelled", async () => {
  const runs = new SharedRuns<number, number>({ maxRuns: Infinity });
  const chain = (depth: number): f.Flow<number> =>
    runs.share(
      depth,
      depth === 0
        ? f.concat(f.flowOf(7), silence)
        : f.fromAsync(() => Promise.resolve().then(() => chain(depth - 1))),
    );
  assertEquals(await chain(10_000).pipe(f.first()), 7);
  assert(!runs.has(0));
});

test("runs that nest too deep to start fail their reader, and none is left", async () => {
  const runs = new SharedRuns<number, number>({ maxRuns: Infinity });
  let deepest = 0;
  const nested = (key: number): f.Flow<number> =>
    runs.share(key, f.from(() => nested(deepest = key + 1)));
  await assertRejects(() => nested(0).collect(), RangeError);
  for (let key = 0; key <= deepest; key++) assert(!runs.has(key));
});
