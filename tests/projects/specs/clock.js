/** A user's tests of time. `runner.js` is one of the files in ../runners. */
import assert from "node:assert/strict";
import { promisify } from "node:util";
import { fakeTimers, test } from "./runner.js";

async function load() {
  return {
    ...await import("@coldflow/flow"),
    ...await import("@coldflow/flow/testing"),
  };
}

/** Declares the tests. Fake timers go on "before" the import, "after" it, or "never". */
export function testClock(faked) {
  const spec = (name, body) =>
    test(`${name} (fake timers: ${faked})`, async () => {
      if (faked === "after") await load();
      const clock = faked === "never" ? undefined : fakeTimers();
      try {
        await body(await load(), clock);
      } finally {
        clock?.restore();
      }
    });

  spec(
    "runTest drives a flow",
    ({ debounce, runTest, timed, timeline }) =>
      runTest(async () => {
        const keys = timed([[0, "k"], [50, "ko"]], { end: 3_600_000 });
        const { values, end } = await keys.pipe(debounce(300), timeline());
        assert.deepEqual([values, end], [[[350, "ko"]], 3_600_000]);
      }),
  );

  spec(
    "runTest drives the platform's timers",
    ({ runTest, withTimeout }) =>
      runTest(async (t) => {
        const [date, mark] = [Date.now(), performance.now()];
        const signal = AbortSignal.timeout(500);
        await withTimeout(1000, async () => {
          await promisify(setTimeout)(999);
          // Jest's jsdom has none.
          if (!globalThis.setImmediate) return;
          await new Promise((done) => setImmediate(() => setImmediate(done)));
        });
        assert.deepEqual(
          [t.now, Date.now() - date, performance.now() - mark, signal.aborted],
          [999, 999, 999, true],
        );
      }),
  );

  spec("runTest times out in real time", async (flow) => {
    const { Channel, interval, runTest, TimeoutError } = flow;
    const stuck = (t) => new Channel().receive(t);
    const endless = (t) => interval(1).collect(undefined, t);
    await assert.rejects(runTest(stuck, { timeout: 20 }), TimeoutError);
    await assert.rejects(runTest(endless, { timeout: 20 }), TimeoutError);
    assert.equal(await runTest(() => "next"), "next");
  });

  if (faked === "never") return;

  spec("runTest leaves the fake clock alone", async (flow, clock) => {
    const state = () => [setTimeout, Date, Date.now(), performance.now];
    const before = state();
    let fired = 0;
    setTimeout(() => fired++, 10);
    await flow.runTest((t) => flow.delay(1000, t));
    assert.deepEqual([state(), fired], [before, 0]);
    clock.tick(10);
    assert.equal(fired, 1);
  });

  spec("the fake clock drives the library", async ({ delay }, clock) => {
    const waiting = delay(3_600_000).then(() => "done");
    clock.tick(3_600_000);
    assert.equal(await waiting, "done");
  });
}
