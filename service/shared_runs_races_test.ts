/** Readers that come just as a run changes. */
import { test } from "node:test";
import * as f from "@coldflow/flow";
import { SharedRuns } from "@coldflow/flow/service";
import { runTest } from "@coldflow/flow/testing";
import { assert, assertEquals } from "@std/assert";
import { Counter, outcomeOf, startAndLeave } from "../tests/support/runs.ts";

const BOOM = new Error("Boom");

async function microtasks(count: number): Promise<void> {
  while (count-- > 0) await undefined;
}

/** Emits 0 to 4, a microtask or two apart, and then completes or fails. */
function quick(fails: boolean): f.Flow<number> {
  return f.flow(async ({ emit }) => {
    for (let n = 0; n < 5; n++) await microtasks(1).then(() => emit(n));
    if (fails) throw BOOM;
  });
}

test("no value is lost between the replay and the live part", () =>
  runTest(async () => {
    for (let joinAt = 0; joinAt < 50; joinAt++) {
      for (let pace = 0; pace < 6; pace++) {
        await using runs = new SharedRuns<string, number>({ keep: 1 });
        const first = runs.share("a", quick(false)).collect();
        await microtasks(joinAt);
        const late = runs.resume("a").pipe(f.onEach(() => microtasks(pace)));
        assertEquals(await outcomeOf(late), [0, 1, 2, 3, 4, "done"]);
        await first;
      }
    }
  }));

test("a reader that comes just as the run ends gets a whole run, or is refused", () =>
  runTest(async () => {
    for (const ending of ["done", BOOM]) {
      const whole = [0, 1, 2, 3, 4, ending];
      const found = new Set<boolean>();
      for (let joinAt = 0; joinAt < 60; joinAt++) {
        const runs = new SharedRuns<string, number>();
        const shared = runs.share("a", quick(ending === BOOM));
        const first = outcomeOf(shared);
        await microtasks(joinAt);
        const isThere = runs.has("a");
        found.add(isThere);
        assertEquals(
          await Promise.all([
            first,
            outcomeOf(runs.resume("a")),
            outcomeOf(shared),
          ]),
          [whole, isThere ? whole : ["unavailable"], whole],
        );
      }
      assertEquals(found.size, 2);
    }
  }));

test("the end reaches readers that wait, that are busy, and that have nothing to read", () =>
  runTest(async (clock) => {
    for (const ending of ["done", BOOM, "Stop"]) {
      await using runs = new SharedRuns<string, number>({ keep: 1 });
      const failure = ending === BOOM ? { failure: BOOM } : {};
      const { flow } = new Counter(1, { cleanup: 10, ...failure });
      const shared = runs.share("a", flow);
      const waiting = outcomeOf(shared);
      const busy = outcomeOf(shared.pipe(f.delayEach(100)));
      await clock.advance(15);
      const empty = outcomeOf(runs.resume("a", { from: "now" }));
      if (ending === "Stop") await runs.cancel("a", ending);

      assertEquals(await waiting, [0, ending]);
      assertEquals(await outcomeOf(runs.resume("a", { from: 1 })), [ending]);
      assertEquals([await busy, await empty], [[0, ending], [ending]]);
    }
  }));

test("a caller who comes while a run is being cancelled gets a new run, after the cleanup", () =>
  runTest(async (clock) => {
    for (const how of ["leaving", "stopTimeout", "cancel"]) {
      const stopTimeout = how === "leaving" ? 0 : 1;
      const runs = new SharedRuns<string, number>({ stopTimeout });
      const counter = new Counter(1, { cleanup: 5 });
      const shared = runs.share("a", counter.flow);
      void startAndLeave(shared);
      if (how === "cancel") void runs.cancel("a");
      await clock.advance(2);
      assertEquals(runs.has("a"), how === "cancel");

      const outcomes = await Promise.all([
        outcomeOf(shared),
        outcomeOf(shared),
      ]);

      assertEquals(outcomes, [[0, "done"], [0, "done"]]);
      const at = how === "stopTimeout" ? 6 : 5;
      assertEquals(counter.log, [
        "start 0",
        `end ${at}`,
        `start ${at}`,
        `end ${at + 15}`,
      ]);
    }
  }));

test("a caller who comes from the source's abort listener gets a new run", () =>
  runTest(async () => {
    const runs = new SharedRuns<string, number>();
    const counter = new Counter(1);
    const shared = runs.share("a", counter.flow);
    const controller = new AbortController();
    const first = outcomeOf(shared, controller);
    let second: Promise<unknown> | undefined;
    counter.signal!.addEventListener("abort", () => second = outcomeOf(shared));
    controller.abort("left");
    assertEquals([await first, await second], [["left"], [0, "done"]]);
  }));

test("a reader need not wait for another run's cleanup, and the next run still does", () =>
  runTest(async (clock) => {
    const runs = new SharedRuns<string, number>();
    const counter = new Counter(1, { cleanup: 100 });
    const shared = runs.share("a", counter.flow);
    void startAndLeave(shared);
    for (let n = 0; n < 3; n++) await startAndLeave(shared);
    assertEquals([clock.now, runs.has("a")], [0, false]);

    assertEquals(await outcomeOf(shared), [0, "done"]);
    assertEquals(counter.log, ["start 0", "end 100", "start 100", "end 210"]);
  }));

test("cancel and close wait for the cleanup that a waiting run was to follow", () =>
  runTest(async () => {
    for (const keep of [0, 10, 1000]) {
      for (const method of ["cancel", "close"]) {
        await using runs = new SharedRuns<string, number>({ keep });
        const counter = new Counter(1, { cleanup: 100 });
        void startAndLeave(runs.share("a", counter.flow));
        const waiting = outcomeOf(runs.share("a", counter.flow));
        await (method === "cancel" ? runs.cancel("a") : runs.close());
        assertEquals(counter.log, ["start 0", "end 100"]);
        assertEquals(((await waiting)[0] as Error).name, "AbortError");
      }
    }
  }));

test("an old run's cleanup, timer or last reader does not remove a newer run", () =>
  runTest(async (clock) => {
    for (const keep of [0, 20]) {
      for (const cancelAt of ["the same time", "an earlier time"]) {
        await using runs = new SharedRuns<string, number>({ keep });
        const { flow } = new Counter(99, { cleanup: 5 });
        const old = outcomeOf(runs.share("a", flow).pipe(f.delayEach(50)));
        await clock.advance(15);
        const cancelling = runs.cancel("a");
        if (cancelAt === "an earlier time") await cancelling;
        void outcomeOf(runs.share("a", flow));

        await old;
        await clock.advance(100);
        assert(runs.has("a", { from: 10 }));
        assert(await runs.cancel("a"));
      }
    }
  }));

test("a flow that was kept looks its key up again in each collection", () =>
  runTest(async (clock) => {
    await using runs = new SharedRuns<string, number>({ keep: 50 });
    let starts = 0;
    const resumed = runs.resume("a");
    const shared = runs.share("a", f.from(() => [++starts]));
    for (const expected of [1, 2]) {
      assertEquals(await outcomeOf(resumed), ["unavailable"]);
      assertEquals(await outcomeOf(shared), [expected, "done"]);
      assertEquals(await outcomeOf(resumed), [expected, "done"]);
      await clock.advance(50);
    }
  }));

test("readers that retry after a failure share one new run", () =>
  runTest(async () => {
    await using runs = new SharedRuns<string, number>({ keep: 50 });
    let starts = 0;
    const source = f.from(async (ctx) => {
      await f.delay(10, ctx);
      if (++starts === 1) throw BOOM;
      return starts;
    });
    const read = () => runs.share("a", source).pipe(f.retry(1), f.single());
    assertEquals(await Promise.all([read(), read(), read()]), [2, 2, 2]);
  }));

test("a source may cancel its own run, or abort its reader, as it starts", async () => {
  const runs = new SharedRuns<string, number>();
  const controller = new AbortController();
  const doing = (action: () => unknown) =>
    runs.share("a", f.from(() => (action(), [1])));
  assertEquals(await outcomeOf(doing(() => runs.cancel("a", "Stop"))), [
    "Stop",
  ]);
  assertEquals(
    await outcomeOf(doing(() => controller.abort("left")), controller),
    ["left"],
  );
  assert(!runs.has("a"));
});
