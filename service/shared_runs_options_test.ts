/** What each option of `SharedRuns` does. */
import { test } from "node:test";
import * as f from "@coldflow/flow";
import { SharedRuns, type SharedRunsOptions } from "@coldflow/flow/service";
import { runTest } from "@coldflow/flow/testing";
import { assert, assertEquals } from "@std/assert";
import { captureReports, settle, standIn } from "../tests/support/harness.ts";
import { Counter, outcomeOf, startAndLeave } from "../tests/support/runs.ts";

const BOOM = new Error("Boom");

/** Runs whose calls of `onError` are gathered, each with its time. */
function runsWith(options?: SharedRunsOptions<string>) {
  const origin = Date.now();
  const errors: unknown[] = [];
  const runs = new SharedRuns<string, number>({
    onError: (error, key) => errors.push([Date.now() - origin, key, error]),
    ...options,
  });
  return { runs, errors };
}

test("by default the last reader to leave waits for the cleanup, and nothing is kept", () =>
  runTest(async (clock) => {
    const { runs } = runsWith({ keep: 1000 });
    const shared = runs.share("a", new Counter(9, { cleanup: 5 }).flow);
    const times = await Promise.all(
      [1, 2].map((n) => shared.pipe(f.take(n)).collect().then(() => clock.now)),
    );
    assertEquals([times, runs.has("a")], [[10, 25], false]);
  }));

test("the last reader to leave gets the cleanup's failure, and onError does not", () =>
  runTest(async () => {
    const { runs, errors } = runsWith();
    const failure = new Error("Cleanup");
    const shared = runs.share("a", new Counter(9, { failure }).flow);
    assertEquals(await outcomeOf(shared.pipe(f.take(1))), [0, failure]);
    assertEquals(await startAndLeave(shared), [failure]);

    const own = new Error("Own");
    const failing = shared.pipe(f.onEach(() => Promise.reject(own)));
    assertEquals(await outcomeOf(failing), [own]);
    assertEquals(Reflect.get(own, "suppressed"), [failure]);
    await runs.close();
    assertEquals(errors, []);
  }));

test("stopTimeout counts from the last reader's leaving, and a new reader stops it", () =>
  runTest(async (clock) => {
    const { runs } = runsWith({ stopTimeout: 50, keep: 1000 });
    const counter = new Counter(99, { cleanup: 5 });
    await runs.share("a", counter.flow).pipe(f.first());
    assertEquals(clock.now, 10);
    await clock.advance(49);
    await runs.resume("a").pipe(f.take(10)).collect();

    await clock.advance(49);
    assert(runs.has("a"));
    await clock.advance(1);
    assert(!runs.has("a"));
    await clock.advance(5);
    assertEquals([counter.log, runs.has("a")], [["start 0", "end 155"], false]);
  }));

test("a run that ends with no reader stays for keep ms from its end", () =>
  runTest(async (clock) => {
    for (const stopTimeout of [25, Infinity]) {
      const { runs } = runsWith({ stopTimeout, keep: 100 });
      await startAndLeave(runs.share("a", new Counter(2).flow));
      await clock.advance(119);
      assertEquals(await outcomeOf(runs.resume("a")), [0, 1, "done"]);
      await clock.advance(1);
      assertEquals(await outcomeOf(runs.resume("a")), ["unavailable"]);
    }
  }));

test("resume replays any kept run, and share only one that completed", () =>
  runTest(async (clock) => {
    const { runs, errors } = runsWith({ keep: 1000 });
    const readers = [
      outcomeOf(runs.share("completed", new Counter(1).flow)),
      outcomeOf(runs.share("failed", new Counter(1, { failure: BOOM }).flow)),
      outcomeOf(runs.share("cancelled", new Counter(9).flow)),
    ];
    await clock.advance(15);
    const keys = ["completed", "failed", "cancelled"];
    const all = (read: (key: string) => f.Flow<number>) =>
      Promise.all(keys.map((key) => outcomeOf(read(key))));
    assertEquals(
      await Promise.all(keys.map((key) => runs.cancel(key, "Stop"))),
      [false, false, true],
    );
    const endings = [[0, "done"], [0, BOOM], [0, "Stop"]];
    assertEquals(await Promise.all(readers), endings);

    assertEquals(
      await all((key) => runs.share(key, f.flowOf(7), { from: 1 })),
      [["done"], ["unavailable"], ["unavailable"]],
    );
    assertEquals(await all((key) => runs.resume(key)), endings);
    assertEquals(await all((key) => runs.share(key, f.flowOf(7))), [
      [0, "done"],
      [7, "done"],
      [7, "done"],
    ]);
    await runs.close();
    assertEquals(errors, []);
  }));

test("the timer of keep does not hold the process open, and that of stopTimeout does", async () => {
  const timers: Record<number, { hasRef(): boolean }> = {};
  const { setTimeout } = globalThis;
  using _ = standIn(
    globalThis,
    "setTimeout",
    (callback: () => void, ms: number) =>
      timers[ms] = setTimeout(callback, ms) as never,
  );
  await using runs = runsWith({ keep: 600_000, stopTimeout: 700_000 }).runs;
  await runs.share("kept", f.flowOf(1)).collect();
  await startAndLeave(runs.share("unread", f.timer(Infinity)));
  assertEquals([timers[600_000].hasRef(), timers[700_000].hasRef()], [
    false,
    true,
  ]);
});

test("the source waits while a reader is replay values behind", async () => {
  for (const [replay, ahead] of [[0, 1], [1, 1], [3, 3], [undefined, 10_000]]) {
    const { runs } = runsWith({ replay });
    let emitted = 0;
    const source = f.range(0, Infinity).pipe(f.onEach(() => emitted++));
    await using reader = runs.share("a", source).values();
    for (let taken = 1; taken < 4; taken++) {
      assertEquals((await reader.next()).value, taken - 1);
      await settle();
      assertEquals(emitted, taken + ahead!);
    }
  }
});

test("a stalled reader holds the source up only until its signal aborts", () =>
  runTest(async (clock) => {
    const { runs } = runsWith({ replay: 2 });
    const shared = runs.share("a", new Counter(5).flow);
    const stalled = outcomeOf(shared.pipe(f.onEach(() => f.delay(1000))), {
      signal: AbortSignal.timeout(100),
    });
    const times = await shared.pipe(f.map(() => clock.now), f.toArray());
    assertEquals(times, [10, 20, 30, 110, 120]);
    await stalled;
  }));

test("with no reader the source goes on, and the oldest values are dropped", () =>
  runTest(async (clock) => {
    const { runs } = runsWith({ replay: 3, stopTimeout: Infinity, keep: 99 });
    await runs.share("a", f.range(0, 100)).pipe(f.first());
    await clock.advance(0);
    assertEquals(await outcomeOf(runs.resume("a", { from: 96 })), [
      "unavailable",
    ]);
    assertEquals(await outcomeOf(runs.resume("a", { from: 97 })), [
      97,
      98,
      99,
      "done",
    ]);
  }));

test("at maxRuns, the run that ended first makes room, and a running one never does", () =>
  runTest(async (clock) => {
    const { runs } = runsWith({ maxRuns: 3, keep: 1000, stopTimeout: 1000 });
    const start = (key: string, count: number) =>
      startAndLeave(runs.share(key, new Counter(count).flow));
    const present = () => [..."abcdef"].filter((key) => runs.has(key)).join("");
    await Promise.all([start("a", 99), start("b", 2), start("c", 1)]);
    await clock.advance(30);
    await runs.resume("c").collect();

    await start("d", 99);
    assertEquals(present(), "abd");
    await start("e", 99);
    assertEquals(present(), "ade");
    assertEquals(await outcomeOf(runs.share("f", f.flowOf())), ["unavailable"]);
    assertEquals(await runs.share("a", f.flowOf()).pipe(f.first()), 0);
    await runs.close();
  }));

test("a run counts towards maxRuns until its cleanup is done, but not for its own key", () =>
  runTest(async () => {
    const { runs } = runsWith({ maxRuns: 1 });
    void startAndLeave(runs.share("a", new Counter(9, { cleanup: 5 }).flow));
    assertEquals(await outcomeOf(runs.share("b", f.flowOf())), ["unavailable"]);
    assertEquals(await outcomeOf(runs.share("a", f.flowOf())), ["done"]);
    assertEquals(await outcomeOf(runs.share("b", f.flowOf())), ["done"]);
  }));

test("maxRuns is 10,000 by default", async () => {
  const { runs } = runsWith({ keep: Infinity });
  for (let n = 0; n <= 10_000; n++) {
    await runs.share(`${n}`, f.flowOf(n)).collect();
  }
  assertEquals([runs.has("0"), runs.has("1")], [false, true]);
});

test("onError gets a failure that no reader got, once, when its run is forgotten", () =>
  runTest(async (clock) => {
    const { runs, errors } = runsWith({
      stopTimeout: 50,
      keep: 99,
      maxRuns: 4,
    });
    const fail = (key: string) =>
      startAndLeave(runs.share(key, new Counter(1, { failure: BOOM }).flow));
    await Promise.all(["evicted", "replaced", "expired", "read"].map(fail));
    await clock.advance(20);
    assertEquals(await outcomeOf(runs.resume("read")), [0, BOOM]);
    await runs.share("replaced", f.flowOf()).collect();
    await clock.advance(10);
    await fail("closed");
    await clock.advance(90);
    await runs.close();

    assertEquals(errors, [
      [20, "replaced", BOOM],
      [30, "evicted", BOOM],
      [109, "expired", BOOM],
      [120, "closed", BOOM],
    ]);
  }));

test("onError waits for the slow readers of a forgotten run", () =>
  runTest(async (clock) => {
    const { runs, errors } = runsWith();
    const slow = (key: string) =>
      runs.share(key, new Counter(2, { failure: BOOM }).flow).pipe(
        f.delayEach(100),
      );
    await Promise.all([
      outcomeOf(slow("read")),
      outcomeOf(slow("left").pipe(f.take(1))),
    ]);
    await clock.advance(1);
    assertEquals(errors, [[110, "left", BOOM]]);
  }));

test("onError gets a cleanup's failure after cancel, stopTimeout and close", () =>
  runTest(async (clock) => {
    const { runs, errors } = runsWith({ stopTimeout: 5, keep: 1000 });
    const { flow } = new Counter(9, { failure: BOOM });
    const cancelled = outcomeOf(runs.share("cancelled", flow));
    const closed = outcomeOf(runs.share("closed", flow));
    await startAndLeave(runs.share("unread", flow));
    assert(await runs.cancel("cancelled", "Stop"));
    await clock.advance(7);
    await runs.close();

    assertEquals(errors, [
      [0, "cancelled", BOOM],
      [5, "unread", BOOM],
      [7, "closed", BOOM],
    ]);
    assertEquals(await cancelled, ["Stop"]);
    assertEquals(((await closed)[0] as Error).name, "AbortError");
  }));

test("a lost failure is a warning by default, and a failure of onError is reported", async () => {
  const warnings: unknown[][] = [];
  using _ = standIn(console, "warn", (...it: unknown[]) => warnings.push(it));
  using reports = captureReports();
  const failing = f.concat(f.flowOf(1), f.from(() => Promise.reject(BOOM)));
  for (const onError of [undefined, undefined, () => Promise.reject("Own")]) {
    const runs = new SharedRuns({ onError, stopTimeout: Infinity });
    await runs.share("a", failing).pipe(f.first());
    await settle();
  }
  assertEquals(warnings.map(([, error]) => error), [BOOM, BOOM]);
  assertEquals(reports.errors, ["Own"]);
});
