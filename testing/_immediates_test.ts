import process from "node:process";
import { test } from "node:test";
import * as timers from "node:timers/promises";
import { promisify } from "node:util";
import { assertEquals, assertRejects } from "@std/assert";
import { interval, take, withTimeout } from "@coldflow/flow";
import { runTest } from "@coldflow/flow/testing";

const WAITS = {
  "setImmediate": () => new Promise((done) => setImmediate(done)),
  "promisify(setImmediate)": () => promisify(setImmediate)(),
  // Bun does not say which of its own are pending.
  ...!process.versions.bun &&
    { "the setImmediate of node:timers/promises": timers.setImmediate },
};

for (const [name, wait] of Object.entries(WAITS)) {
  test(`the virtual clock waits for ${name}`, () =>
    runTest(async (t) => {
      await withTimeout(1000, async () => {
        for (let i = 0; i < 50; i++) await wait();
      });
      assertEquals(t.now, 0);
    }));

  test(`the virtual clock does not take many short waits for ${name} for a loop`, () =>
    runTest(async (t) => {
      for (let i = 0; i < 1100; i++) await wait();
      for (let i = 0; i < 600; i++) {
        await withTimeout(1, () => wait().then(wait));
      }
      assertEquals(t.now, 0);
    }));

  test(`the virtual clock moves on under a loop that polls with ${name}`, () =>
    runTest(async (t) => {
      let done = false;
      interval(1).pipe(take(100)).collect(undefined, t).then(() => done = true);
      while (!done) await wait();
      assertEquals(t.now, 100);
    }));
}

test("immediates run in order, with their arguments, unless cleared", async () => {
  const log: string[] = [];
  const note = (word: string) => log.push(word);
  const real = setImmediate(note, "real");
  await runTest(async (t) => {
    clearImmediate(real);
    setTimeout(note, 0, "timer");
    setImmediate(note, "a");
    clearImmediate(setImmediate(note, "cleared"));
    setImmediate(note, "b");
    await t.advance(0);
  });
  assertEquals(log, ["a", "b", "timer"]);
});

test("an immediate that throws fails the test", () =>
  assertRejects(() =>
    runTest((t) => {
      setImmediate(() => JSON.parse("{"));
      return t.advance(0);
    }), SyntaxError).then(() => {}));

test("immediates that outlive the test still run, and do the host's no harm", async () => {
  const kept = await runTest(() => ({
    set: setImmediate,
    handle: setImmediate(() => {}),
  }));
  clearImmediate(kept.handle);
  assertEquals(await new Promise((done) => kept.set(done, 1)), 1);
  assertEquals(await timers.setImmediate(2), 2);
});
