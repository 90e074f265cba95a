import { stat } from "node:fs/promises";
import process from "node:process";
import { mock, test } from "node:test";
import fakeTimers from "@sinonjs/fake-timers";
import { assertEquals, assertRejects } from "@std/assert";
import { FakeTime } from "@std/testing/time";
import { delay, interval, take, TimeoutError } from "@coldflow/flow";
import { runTest, timeline } from "@coldflow/flow/testing";
import { standIn } from "../tests/support/harness.ts";

/** Each turns a fake clock on at time 0, and gives how to move it and stop it. */
const CLOCKS = {
  "sinon's"() {
    // The runner that reports this test needs those two.
    const clock = fakeTimers.install({
      toNotFake: ["nextTick", "queueMicrotask"],
    });
    return { tick: clock.tick, [Symbol.dispose]: clock.uninstall };
  },
  "@std/testing's": () => new FakeTime(0),
  // Bun's `node:test` has no mock timers.
  ...!process.versions.bun && {
    "node:test's"() {
      mock.timers.enable();
      return {
        tick: (ms: number) => mock.timers.tick(ms),
        [Symbol.dispose]: () => mock.timers.reset(),
      };
    },
  },
};

type Member = [owner: object, name: string];

/** Takes members away from their owners, until disposed of. */
function without(...members: Member[]) {
  const gaps = members.map(([owner, name]) => standIn(owner, name, undefined));
  return { [Symbol.dispose]: () => gaps.forEach((it) => it[Symbol.dispose]()) };
}

const BUILTINS: Member = [process, "getBuiltinModule"];
const HOSTS: Record<string, Member[]> = {
  "": [],
  ", with no built-in modules": [BUILTINS],
  ", with no MessageChannel": [[globalThis, "MessageChannel"]],
};

async function assertTimesOut() {
  for (
    const block of [() => new Promise(() => {}), () => interval(1).collect()]
  ) {
    await assertRejects(() => runTest(block, { timeout: 5 }), TimeoutError);
  }
}

for (const [name, turnOn] of Object.entries(CLOCKS)) {
  for (const [host, missing] of Object.entries(HOSTS)) {
    test(`runTest() works under ${name} fake timers${host}, and leaves them as they were`, async () => {
      using _host = without(...missing);
      using clock = turnOn();
      const parts = [setTimeout, clearTimeout, setImmediate, Date, Date.now];
      const fired: number[] = [];
      setTimeout(() => fired.push(Date.now()), 10);

      await runTest(async (t) => {
        await delay(1000, t);
        await new Promise((done) => setImmediate(done));
        assertEquals([t.now, Date.now()], [1000, 1000]);
      });

      assertEquals(
        [setTimeout, clearTimeout, setImmediate, Date, Date.now],
        parts,
      );
      assertEquals([fired, Date.now()], [[], 0]);
      clock.tick(10);
      assertEquals(fired, [10]);
    });
  }

  test(`timeline() gives virtual times under ${name} fake timers`, async () => {
    using _clock = turnOn();
    const { values } = await runTest(() =>
      interval(100).pipe(take(2), timeline())
    );
    assertEquals(values, [[100, 0], [200, 1]]);
  });

  test(`runTest() times out in real time under ${name} fake timers`, async () => {
    using _clock = turnOn();
    await assertTimesOut();
  });
}

test("runTest() works and times out on a host with timers alone", async () => {
  using _host = without(BUILTINS, [globalThis, "MessageChannel"]);
  assertEquals(await runTest((t) => delay(9, t).then(() => t.now)), 9);
  await assertRejects(
    () => runTest((t) => delay(Infinity, t), { timeout: 5 }),
    TimeoutError,
  );
});

test("runTest() does not count the time for which the thread was busy before it", async () => {
  // As when a runner compiles the imports of a test, in the turn that starts it.
  await stat(".");
  // The timeout has to outlast a full garbage collection on a busy machine.
  const timeout = 1500;
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, timeout + 100);
  await runTest((t) => interval(1).pipe(take(5)).collect(undefined, t), {
    timeout,
  });
});
