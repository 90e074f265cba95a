import { test } from "node:test";
import {
  assert,
  assertEquals,
  assertRejects,
  assertStrictEquals,
  assertThrows,
} from "@std/assert";
import {
  type Context,
  delay,
  dumpJobs,
  mapConcurrent,
  range,
  scope,
  TimeoutError,
  withTimeout,
} from "@coldflow/flow";
import { monitor, type MonitorReport } from "@coldflow/flow/monitor";
import { batchCalls, type BatchCallsOptions } from "@coldflow/flow/service";
import { runTest } from "@coldflow/flow/testing";
import { Dice } from "../tests/service/dice.ts";
import { CountingController, inFakeTime } from "../tests/support/harness.ts";
import { assertLeavesNothing, Tracker } from "../tests/support/leaks.ts";
import { withStorage } from "../tests/support/storage.ts";

/** A batched function that doubles numbers in `ms`, and logs each batch's start. */
function doubler(options: BatchCallsOptions, ms = 0) {
  const start = Date.now();
  const batches: string[] = [];
  const double = batchCalls(async (items: number[], ctx) => {
    batches.push(`${Date.now() - start}: ${items}`);
    if (ms > 0) await delay(ms, ctx);
    if (items.some((n) => n < 0)) throw new RangeError("Negative");
    return items.map((n) => n * 2);
  }, options);
  return { double, batches };
}

/** The result or the error of each call, with the time at which it came. */
function outcomes(...calls: Promise<unknown>[]): Promise<string[]> {
  const start = Date.now();
  const show = (it: unknown) => `${Date.now() - start}: ${it}`;
  return Promise.all(calls.map((call) => call.then(show, show)));
}

function abortAt(ms: number, reason: unknown = "Stop"): AbortController {
  const controller = new AbortController();
  setTimeout(() => controller.abort(reason), ms);
  return controller;
}

/** Waits for the abort, and then cleans up for 5 ms. */
const cleanUpOnAbort = (_: unknown, ctx: Context) =>
  delay(Infinity, ctx).finally(() => delay(5));

const isRangeError = (error: unknown) => error instanceof RangeError;

test("batchCalls() joins the calls that are made before the event loop turns", async () => {
  const batches: number[][] = [];
  const add = batchCalls((items: number[]) => void batches.push(items), {
    size: 100,
  });
  const calls = [add(1)];
  for (let ticks = 0; ticks < 50; ticks++) await null;
  calls.push(add(2));

  assertEquals(await Promise.all(calls), [undefined, undefined]);
  await add(3);
  assertEquals(batches, [[1, 2], [3]]);
});

test("batchCalls() starts a full batch at once, and another after timeout", () =>
  inFakeTime(async () => {
    const { double, batches } = doubler({ size: 3, timeout: 50 });
    const calls = [double(1), double(2), double(3), double(4)];
    assertEquals(batches, ["0: 1,2,3"]);
    await delay(30);
    calls.push(double(5));

    assertEquals(await Promise.all(calls), [2, 4, 6, 8, 10]);
    assertEquals(batches, ["0: 1,2,3", "50: 4,5"]);
  }));

test("batchCalls() gathers items while its slots are busy", () =>
  inFakeTime(async () => {
    const { double, batches } = doubler({ size: 3, concurrency: 2 }, 100);
    const calls = [];
    for (let n = 0; n < 7; n++) {
      calls.push(double(n));
      await delay(10);
    }
    await Promise.all(calls);

    assertEquals(batches, ["0: 0", "10: 1", "100: 2,3,4", "110: 5,6"]);
  }));

test("batchCalls() counts timeout from the call of the oldest item that is left", () =>
  inFakeTime(async () => {
    const { double, batches } = doubler({ size: 2, timeout: 50 }, 20);
    const calls = [double(1), double(2), double(3), double(4)];
    await delay(15);
    await Promise.all([...calls, double(5)]);
    const cancelled = double(6, abortAt(30)).catch(() => {});
    await delay(20);
    await Promise.all([cancelled, delay(15).then(() => double(7))]);

    assertEquals(batches, ["0: 1,2", "20: 3,4", "65: 5", "170: 7"]);
  }));

test("batchCalls() takes Infinity for each limit", () =>
  inFakeTime(async () => {
    const onlyFull = doubler({ size: 2, timeout: Infinity });
    await Promise.all([
      onlyFull.double(1),
      delay(1e9).then(() => onlyFull.double(2)),
    ]);
    const unlimited = doubler({ size: Infinity, concurrency: Infinity });
    await Promise.all([1, 2, 3].map((n) => unlimited.double(n)));

    assertEquals(onlyFull.batches, ["1000000000: 1,2"]);
    assertEquals(unlimited.batches, ["0: 1,2,3"]);
  }));

test("batchCalls() starts each batch when a plain model says so", async () => {
  for (let seed = 1; seed <= 100; seed++) {
    const dice = new Dice(seed);
    const size = dice.pick(1, 2, 5);
    // Calls come on whole seconds, and so never tie with the other events.
    const timeout = dice.pick(3250, 11_250);
    const duration = dice.pick(1010, 4010, 15_010);
    const concurrency = dice.pick(1, 2);
    let time = 0;
    const times = Array.from(
      { length: 15 },
      () => time += dice.pick(1000, 2000, 5000),
    );

    const expected: number[][] = [];
    const freeAt: number[] = Array(concurrency).fill(0);
    for (let first = 0; first < times.length;) {
      const fullAt = times[first + size - 1] ?? Infinity;
      const readyAt = Math.min(fullAt, times[first] + timeout);
      const start = Math.max(readyAt, freeAt.shift()!);
      const items = times.slice(first, first + size).filter((t) => t <= start);
      expected.push(items);
      freeAt.push(start + duration);
      first += items.length;
    }

    const actual: number[][] = [];
    await runTest(async () => {
      const add = batchCalls((items: number[]) => {
        actual.push(items);
        return delay(duration);
      }, { size, timeout, concurrency });
      await Promise.all(times.map((t) => delay(t).then(() => add(t))));
    });
    assertEquals(actual, expected, `Seed ${seed}`);
  }
});

test("batchCalls() rejects each caller of a failed batch, and goes on", async () => {
  for (const error of [new Error("Down"), undefined]) {
    const echo = batchCalls((items: number[]) => {
      if (items.includes(1)) throw error;
      return items;
    }, { size: 2 });

    assertEquals(await Promise.allSettled([echo(1), echo(2), echo(3)]), [
      { status: "rejected", reason: error },
      { status: "rejected", reason: error },
      { status: "fulfilled", value: 3 },
    ]);
  }
});

test("batchCalls() treats items and results as opaque", async () => {
  const items = [undefined, null, NaN, new Error("A value"), 1, 1];
  const echo = batchCalls((all: unknown[]) => all.splice(0), { size: 10 });

  assertEquals(await Promise.all(items.map((it) => echo(it))), items);
});

test("batchCalls() refuses anything but one result for each item", async () => {
  const mistakes = [
    [[1], "an array of length 1"],
    [[1, 2, 3], "an array of length 3"],
    [null, "null"],
    ["ab", '"ab"'],
    [{ length: 2 }, "an object"],
  ] as const;
  for (const [result, shown] of mistakes) {
    let runs = 0;
    const call = batchCalls(() => (runs++, result as never), {
      size: 2,
      isolate: () => true,
    });
    await Promise.all([call(1), call(2)].map((it) =>
      assertRejects(
        () => it,
        TypeError,
        `the result of run must be nothing, or an array of length 2, received ${shown}`,
      )
    ));
    assertEquals(runs, 1);
  }
});

test("batchCalls() lets run call the function again", async () => {
  const depth: (n: number) => Promise<number> = batchCalls(
    (items: number[]) =>
      Promise.all(items.map(async (n) => n && 1 + await depth(n - 1))),
    { size: 2, concurrency: Infinity },
  );

  assertEquals(await Promise.all([depth(3), depth(5)]), [3, 5]);
});

test("batchCalls() isolates bad items in halves, before any later batch", () =>
  inFakeTime(async () => {
    const { double, batches } = doubler({ size: 4, isolate: isRangeError }, 1);

    assertEquals(await outcomes(...[1, -2, 3, 4, 5].map((n) => double(n))), [
      "3: 2",
      "4: RangeError: Negative",
      "5: 6",
      "5: 8",
      "6: 10",
    ]);
    assertEquals(batches, [
      "0: 1,-2,3,4",
      "1: 1,-2",
      "2: 1",
      "3: -2",
      "4: 3,4",
      "5: 5",
    ]);
  }));

test("batchCalls() does not split for an error that isolate declines", () =>
  inFakeTime(async () => {
    const isolate = () => delay(3).then(() => false);
    const { double, batches } = doubler({ size: 2, isolate });

    assertEquals(
      await outcomes(double(1), double(-2)),
      Array(2).fill("3: RangeError: Negative"),
    );
    assertEquals(batches, ["0: 1,-2"]);
  }));

test("batchCalls() rejects with what isolate throws, and keeps the first error", async () => {
  const thrown: Error & { suppressed?: unknown[] } = new Error("Mistake");
  const { double } = doubler({
    size: 1e3,
    isolate: () => Promise.reject(thrown),
  });

  for (const result of await Promise.allSettled([double(1), double(-2)])) {
    assertStrictEquals((result as PromiseRejectedResult).reason, thrown);
  }
  assertEquals(thrown.suppressed?.map(String), ["RangeError: Negative"]);
});

test("batchCalls() leaves a cancelled caller out of a half", () =>
  inFakeTime(async () => {
    const { double, batches } = doubler({ size: 4, isolate: isRangeError }, 10);
    const calls = [double(1), double(2), double(-3, abortAt(15)), double(4)];

    assertEquals(await outcomes(...calls), [
      "20: 2",
      "20: 4",
      "15: Stop",
      "30: 8",
    ]);
    assertEquals(batches, ["0: 1,2,-3,4", "10: 1,2", "20: 4"]);
  }));

test("batchCalls() leaves out a caller that is cancelled before its batch", () =>
  inFakeTime(async () => {
    const { double, batches } = doubler({ size: 3, timeout: 50 });
    const early = double(0, { signal: AbortSignal.abort("Early") });
    const calls = [early, double(1), double(2, abortAt(10))];
    calls.push(delay(20).then(() => double(3)));

    assertEquals(await outcomes(...calls), [
      "0: Early",
      "50: 2",
      "10: Stop",
      "50: 6",
    ]);
    assertEquals(batches, ["50: 1,3"]);
  }));

test("batchCalls() leaves out a caller that has not yet been told of its abort", () =>
  inFakeTime(async () => {
    const { double, batches } = doubler({ size: 2, timeout: 50 });
    const controller = abortAt(10);
    let filler;
    controller.signal.addEventListener("abort", () => filler = double(2));

    assertEquals(await outcomes(double(1, controller)), ["10: Stop"]);
    assertEquals(await filler, 4);
    assertEquals(batches, ["10: 2"]);
  }));

test("batchCalls() holds no timer or listener when it is idle", async () => {
  for (const timeout of [0, 50]) {
    // `inFakeTime` fails if a timer is left.
    await inFakeTime(async () => {
      const { double, batches } = doubler({ size: 2, timeout });
      const controller = new CountingController();
      await Promise.all([double(1, controller), double(2, controller)]);
      assertEquals(controller.listeners, 0);
      const waiting = double(3, controller);
      await null;
      controller.abort("Stop");

      assertEquals(await outcomes(waiting), ["0: Stop"]);
      assertEquals([batches, controller.listeners], [["0: 1,2"], 0]);
    });
  }
});

test("batchCalls() goes on for the others when one caller is cancelled", () =>
  inFakeTime(async () => {
    const { double } = doubler({ size: 2 }, 100);

    assertEquals(await outcomes(double(1, abortAt(10)), double(2)), [
      "10: Stop",
      "100: 4",
    ]);
  }));

test("batchCalls() aborts a batch with its last caller, who awaits the cleanup", () =>
  inFakeTime(async () => {
    const call = batchCalls(cleanUpOnAbort, { size: 2, isolate: () => true });

    assertEquals(
      await outcomes(
        call(1, abortAt(20, "Last")),
        call(2, abortAt(10, "First")),
      ),
      ["25: Last", "10: First"],
    );
  }));

test("batchCalls() gives the last caller a failed cleanup, and never a late result", () =>
  inFakeTime(async () => {
    const failing = batchCalls(
      (_, ctx) => delay(Infinity, ctx).catch(() => Promise.reject("Cleanup")),
      { size: 1 },
    );
    const deaf = batchCalls((items) => delay(30).then(() => items), {
      size: 1,
    });

    assertEquals(
      await outcomes(failing(1, abortAt(10)), deaf(1, abortAt(10))),
      ["10: Cleanup", "30: Stop"],
    );
  }));

test("batchCalls() cleans up before a scope that awaits Promise.all ends", () =>
  inFakeTime(async () => {
    const call = batchCalls(cleanUpOnAbort, { size: 2 });
    const both = scope(
      (ctx) => Promise.all([call(1, ctx), call(2, ctx)]),
      abortAt(10),
    );

    assertEquals(await outcomes(both), ["15: Stop"]);
  }));

test("batchCalls() lets withTimeout end a loop of calls that never wait", async () => {
  const call = batchCalls(() => {}, { size: 1 });

  await assertRejects(() =>
    withTimeout(5, async (ctx) => {
      while (true) await call(0, ctx);
    }), TimeoutError);
});

test("batchCalls() runs a batch in the async context where it was made", () =>
  withStorage(async (storage) => {
    const seen: unknown[] = [];
    const note = () => seen.push(storage.getStore()) > 0;
    for (const timeout of [0, 5]) {
      await runTest(async () => {
        const call = storage.run(
          "maker",
          () =>
            batchCalls((items: number[]) => {
              if (note() && items.length > 1) throw new Error("Split");
            }, { size: 2, timeout, isolate: note }),
        );
        const callers = ["a", "b", "c"];
        const after = callers.map((name) =>
          storage.run(name, () => call(0).then(() => storage.getStore()))
        );
        assertEquals(await Promise.all(after), callers);
        await storage.run("alone", call, 0);
      });
    }
    assertEquals(seen, Array(12).fill("maker"));
  }));

test("batchCalls() keeps no item, result or context of a call that has ended", () =>
  withStorage(async (storage) => {
    const tracker = new Tracker();
    const call = batchCalls(
      (items: object[]) => items.map(() => tracker.track({})),
      { size: 10 },
    );
    const longLived = new AbortController();
    await assertLeavesNothing(
      (track) => storage.run(track({}) as never, call, track({}), longLived),
      tracker,
    );
    assert(await call({}, longLived));
  }));

test("batchCalls() keeps nothing of cancelled callers while a batch is stuck", () =>
  withStorage(async (storage) => {
    const stuck = new AbortController();
    const size = 1000;
    const call = batchCalls((_: unknown[], ctx) => delay(Infinity, ctx), {
      size,
    });
    const tracker = new Tracker();
    const cancelMany = async (count: number, item: () => unknown) => {
      const controller = new AbortController();
      const calls = Array.from(
        { length: count },
        () => storage.run(tracker.track({}) as never, call, item(), controller),
      );
      controller.abort("Stop");
      await Promise.allSettled(calls);
    };
    const last = call(0, stuck);
    // These are in the batch, and the next ones wait behind it.
    await cancelMany(size - 1, () => 0);
    await cancelMany(size, () => tracker.track({}));

    await tracker.assertFreed();
    stuck.abort("Stop");
    assertEquals(await last.catch((reason) => reason), "Stop");
  }));

test("batchCalls() says in dumpJobs what each caller waits for", () =>
  runTest((test) => {
    const save = (_: number[], ctx: Context) => delay(10, ctx);
    const insert = batchCalls(save, { size: 2, timeout: 5 });
    const launch = (name: string) =>
      test.launch((ctx) => insert(0, ctx), { name });
    const jobs = () => dumpJobs(test).split("\n  ").slice(1);

    launch("a");
    assertEquals(jobs(), ["job a: waits for more items for batchCalls(save)"]);
    launch("b");
    launch("c");
    assertEquals(jobs(), [
      "job a: waits for a running batch of batchCalls(save)",
      "job b: waits for a running batch of batchCalls(save)",
      "job c: waits for a free slot of batchCalls(save)",
    ]);
  }));

test("batchCalls() shows in the monitor, under the stage that calls it", () =>
  runTest(async () => {
    const save = (_: number[], ctx: Context) => delay(10, ctx);
    const reports: MonitorReport[] = [];
    await range(0, 6).pipe(
      mapConcurrent(batchCalls(save, { size: 2 }), { concurrency: 2 }),
      monitor((report) => reports.push(report)),
    ).collect();

    const { name, working } = reports.at(-1)!.bottleneck;
    assertEquals([name, working], ["mapConcurrent(batchCalls(save))", 30]);
  }));

test("batchCalls() refuses a bad argument by name, at once", () => {
  const run = () => {};
  const mistakes = [
    ["run", TypeError, null, { size: 1 }],
    ["options", TypeError, run, 5],
    ["size", TypeError, run, undefined],
    ["size", RangeError, run, { size: 0 }],
    ["size", RangeError, run, { size: 1.5 }],
    ["timeout", RangeError, run, { size: 1, timeout: -1 }],
    ["timeout", RangeError, run, { size: 1, timeout: NaN }],
    ["concurrency", RangeError, run, { size: 1, concurrency: 0 }],
    ["isolate", TypeError, run, { size: 1, isolate: true }],
  ] as const;
  for (const [name, Kind, first, second] of mistakes) {
    assertThrows(
      () => batchCalls(first as never, second as never),
      Kind,
      `Cannot batchCalls: ${name} must be`,
    );
  }
  assertThrows(
    () => batchCalls(run, { size: 1 })(0, AbortSignal.abort() as never),
    TypeError,
    "{ signal }, not a bare signal",
  );
});
