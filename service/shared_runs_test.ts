/** Joining, resuming and cancelling a run. */
import { test } from "node:test";
import * as f from "@coldflow/flow";
import { RunUnavailableError, SharedRuns } from "@coldflow/flow/service";
import { runTest, timed } from "@coldflow/flow/testing";
import {
  assert,
  assertEquals,
  assertRejects,
  assertStrictEquals,
  assertThrows,
} from "@std/assert";
import { Counter, outcomeOf, startAndLeave } from "../tests/support/runs.ts";

const BOOM = new Error("Boom");

test("building a flow starts nothing, and readers of a key share one run", () =>
  runTest(async (clock) => {
    const runs = new SharedRuns<string, number>();
    const counter = new Counter(3);
    const shared = runs.share("a", counter.flow);
    assertEquals([counter.log, runs.has("a")], [[], false]);

    const early = shared.pipe(f.toArray());
    assertEquals([counter.log, runs.has("a")], [["start 0"], true]);
    await clock.advance(25);
    const late = runs.share("a", f.flowOf(-1)).pipe(
      f.map((n) => [clock.now, n]),
      f.toArray(),
    );

    assertEquals(await late, [[25, 0], [25, 1], [30, 2]]);
    assertEquals(await early, [0, 1, 2]);
    assertEquals([counter.log, runs.has("a")], [["start 0", "end 30"], false]);
  }));

test("keys are compared as in a Map", () =>
  runTest(async () => {
    const runs = new SharedRuns<unknown, number>();
    const object = {};
    const keys = [NaN, NaN, 0, -0, "0", object, object, {}, undefined, null];
    const starters = await Promise.all(
      keys.map((key, index) =>
        runs.share(key, timed([[1, index]])).pipe(f.single())
      ),
    );
    assertEquals(starters, [0, 0, 2, 2, 4, 5, 5, 7, 8, 9]);
    assert(!keys.some((key) => runs.has(key)));
  }));

test("a reader starts at its position, and has agrees with resume", () =>
  runTest(async (clock) => {
    const runs = new SharedRuns<string, number>({
      replay: 2,
      stopTimeout: Infinity,
    });
    const counter = new Counter(5);
    await startAndLeave(runs.share("a", counter.flow));
    await clock.advance(35);
    const starts = [0, 1, 2, 3, 4, "now"] as const;

    const found = starts.map((from) => runs.has("a", { from }));
    const [resumed, shared] = await Promise.all([
      (from: number | "now") => runs.resume("a", { from }),
      (from: number | "now") => runs.share("a", counter.flow, { from }),
    ].map((read) => Promise.all(starts.map((from) => outcomeOf(read(from))))));

    assertEquals(found, [false, true, true, true, false, true]);
    assertEquals(resumed, [
      ["unavailable"],
      [1, 2, 3, 4, "done"],
      [2, 3, 4, "done"],
      [3, 4, "done"],
      ["unavailable"],
      [3, 4, "done"],
    ]);
    assertEquals(shared, resumed);
    assertEquals(counter.log, ["start 0", "end 50"]);
  }));

test('the reader that starts a run from "now" gets all of its values', async () => {
  const runs = new SharedRuns<string, number>();
  const shared = runs.share("a", f.flowOf(1, 2), { from: "now" });
  assertEquals(await outcomeOf(shared), [1, 2, "done"]);
});

test("neither resume nor a later position starts a run", async () => {
  const runs = new SharedRuns<string, number>();
  const counter = new Counter(1);
  const error = await assertRejects(
    () => runs.resume("secret").collect(),
    RunUnavailableError,
  );
  assertEquals(
    String(error),
    "RunUnavailableError: Cannot resume: this key has no run",
  );
  await assertRejects(
    () => runs.share("a", counter.flow, { from: 1 }).collect(),
    RunUnavailableError,
    "position 1 is not reached yet",
  );
  assertEquals([counter.log, runs.has("a")], [[], false]);
});

test("values are opaque", async () => {
  const runs = new SharedRuns<string, unknown>({ keep: Infinity });
  const values = [undefined, null, NaN, { then: () => assert(false) }];
  for (const it of [runs.share("a", f.from(values)), runs.resume("a")]) {
    assertEquals(await it.pipe(f.toArray()), values);
  }
});

test("every reader gets the values and then the failure, whatever was thrown", () =>
  runTest(async () => {
    for (const error of [BOOM, undefined, new DOMException("", "AbortError")]) {
      const runs = new SharedRuns<string, number>();
      const source = f.flow<number>(async (ctx) => {
        await ctx.emit(1);
        await f.delay(10, ctx);
        throw error;
      });
      const shared = runs.share("a", source);
      const outcomes = await Promise.all([
        outcomeOf(shared),
        outcomeOf(shared),
      ]);
      assertEquals(outcomes, [[1, error], [1, error]]);
    }
  }));

test("a reader's signal, timeout, failure or early stop ends only that reader", () =>
  runTest(async () => {
    const runs = new SharedRuns<string, number>();
    const counter = new Counter(4);
    const shared = runs.share("a", counter.flow);
    const outcomes = await Promise.allSettled([
      shared.collect(() => {}, { signal: AbortSignal.timeout(15) }),
      f.withTimeout(15, (ctx) => shared.collect(() => {}, ctx)),
      shared.collect(() => Promise.reject(BOOM)),
      shared.pipe(f.first()),
      shared.pipe(f.toArray()),
    ]);
    assertEquals(
      outcomes.map((it) => "value" in it ? it.value : it.reason.name),
      ["TimeoutError", "TimeoutError", "Error", 0, [0, 1, 2, 3]],
    );
    assertEquals(counter.log, ["start 0", "end 40"]);
  }));

test("a reader whose signal has aborted starts nothing", async () => {
  const runs = new SharedRuns<string, number>({ stopTimeout: Infinity });
  const counter = new Counter(1);
  const signal = AbortSignal.abort(BOOM);
  const outcome = await outcomeOf(runs.share("a", counter.flow), { signal });
  assertEquals([outcome, counter.log, runs.has("a")], [[BOOM], [], false]);
});

test("cancel waits for the cleanup, and readers get the values and then the reason", () =>
  runTest(async (clock) => {
    const runs = new SharedRuns<string, number>();
    const counter = new Counter(9, { cleanup: 5 });
    const shared = runs.share("a", counter.flow);
    const fast = outcomeOf(shared);
    const slow = outcomeOf(shared.pipe(f.delayEach(100)));
    await clock.advance(35);

    const results = Promise.all([runs.cancel("a", BOOM), runs.cancel("a")]);

    assertEquals([await results, clock.now], [[true, false], 40]);
    assertEquals([await fast, await slow], [[0, 1, 2, BOOM], [0, 1, 2, BOOM]]);
    assertStrictEquals(counter.signal!.reason, BOOM);
    assertEquals(await runs.cancel("a"), false);
  }));

test("a cut answer does not look whole if its source swallows the cancellation", () =>
  runTest(async () => {
    const runs = new SharedRuns<string, number>();
    const source = f.flow<number>((ctx) => f.delay(10, ctx).catch(() => {}));
    const reading = outcomeOf(runs.share("a", source));
    await runs.cancel("a");
    assertEquals(((await reading)[0] as Error).name, "AbortError");
  }));

test("a reader may await cancel or close while the source waits for it", async () => {
  for (const method of ["cancel", "close"] as const) {
    const runs = new SharedRuns<string, number>({ replay: 2 });
    const shared = runs.share("a", f.range(0, 99)).pipe(
      f.onEach(() => method === "cancel" ? runs.cancel("a") : runs.close()),
    );
    const [first, second, error] = await outcomeOf(shared);
    assertEquals([first, second, (error as Error).name], [0, 1, "AbortError"]);
  }
});

test("close cancels every run, waits, forgets them, and refuses new readers", () =>
  runTest(async (clock) => {
    const counter = new Counter(9, { cleanup: 5 });
    const runs = new SharedRuns<string, number>({ keep: 99, stopTimeout: 99 });
    await runs.share("kept", f.flowOf(1)).collect();
    await startAndLeave(runs.share("unread", counter.flow));
    const reading = outcomeOf(runs.share("read", counter.flow));
    await clock.advance(15);

    void runs.close();
    assert(!["kept", "unread", "read"].some((key) => runs.has(key)));
    for (const it of [runs.share("new", counter.flow), runs.resume("kept")]) {
      await assertRejects(() => it.collect(), RunUnavailableError, "is closed");
    }
    await runs[Symbol.asyncDispose]();

    assertEquals(counter.log, ["start 0", "start 0", "end 20", "end 20"]);
    const [value, error] = await reading;
    assertEquals([value, (error as Error).name], [0, "AbortError"]);
  }));

test("arguments are checked at the call", () => {
  const runs = new SharedRuns();
  const create = (options: unknown) => () => new SharedRuns(options as never);
  const bad = (value: unknown) => value as never;
  const cases: [() => unknown, ErrorConstructor, string][] = [
    [create(5), TypeError, "create SharedRuns: options must be an object"],
    [create({ stopTimeout: -1 }), RangeError, "stopTimeout must be"],
    [create({ keep: NaN }), RangeError, "keep must be"],
    [create({ keep: "1" }), TypeError, 'received "1"'],
    [create({ replay: 1.5 }), RangeError, "replay must be"],
    [create({ maxRuns: 0 }), RangeError, "maxRuns must be"],
    [create({ onError: null }), TypeError, "onError must be a function"],
    [() => runs.share(1, bad([1])), TypeError, "share: source must be a Flow"],
    [() => runs.resume(1, bad(3)), TypeError, "resume: options must be"],
    [() => runs.resume(1, { from: bad("3") }), TypeError, 'received "3"'],
    [() => runs.resume(1, { from: Infinity }), RangeError, "resume: from"],
    [() => runs.has(1, { from: NaN }), RangeError, "has: from"],
    [() => runs.share(1, f.flowOf(), { from: -1 }), RangeError, "share: from"],
  ];
  for (const [call, kind, message] of cases) assertThrows(call, kind, message);
});
