import { AsyncLocalStorage } from "node:async_hooks";
import { test } from "node:test";
import { setTimeout as realSleep } from "node:timers/promises";
import { promisify } from "node:util";
import { assertEquals, assertRejects, assertThrows } from "@std/assert";
import { delay, TimeoutError, withTimeout } from "@coldflow/flow";
import { runTest } from "@coldflow/flow/testing";

test("promisify(setTimeout) waits on the virtual clock, and gives its value", () =>
  runTest(async (t) => {
    const sleep = promisify(setTimeout);
    assertEquals(await withTimeout(1000, () => sleep(999, "done")), "done");
    assertEquals(t.now, 999);
  }));

test("promisify(setTimeout) takes a signal, and rejects as Node's does", () =>
  runTest(async (t) => {
    const sleep = promisify(setTimeout);
    await assertRejects(
      () => withTimeout(10, (ctx) => sleep(11, undefined, ctx)),
      TimeoutError,
    );
    const signal = AbortSignal.abort("why");
    const error = await assertRejects(() => sleep(1, 0, { signal }), Error);
    assertEquals(
      [error.name, Reflect.get(error, "code"), error.cause, t.now],
      ["AbortError", "ABORT_ERR", "why", 10],
    );
  }));

test("a virtual timer can be closed or disposed of, also by its own callback", () =>
  runTest(async (t) => {
    const fired: string[] = [];
    setTimeout(() => fired.push("closed"), 1).close().refresh();
    {
      using _timer = setInterval(() => fired.push("disposed"), 1);
    }
    setInterval(function (this: NodeJS.Timeout) {
      fired.push("once");
      this.close();
    }, 1);
    await t.advance(10);
    assertEquals(fired, ["once"]);
  }));

test("a virtual timer knows whether it has a ref", () =>
  runTest(() => {
    const timer = setTimeout(() => {}, 1);
    assertEquals([timer.unref().hasRef(), timer.ref().hasRef()], [false, true]);
  }));

test("a virtual timer refuses a callback that is no function, at the call", () =>
  runTest(() => {
    for (const name of ["setTimeout", "setInterval", "setImmediate"]) {
      assertThrows(
        () => Reflect.get(globalThis, name)(1),
        TypeError,
        `${name}: callback`,
      );
    }
  }));

test("a virtual timer's callback runs in the async context in which it was set", async () => {
  const storage = new AsyncLocalStorage();
  const seen: unknown[] = [];
  const note = () => seen.push(storage.getStore());
  await storage.run("test", () =>
    runTest(async (t) => {
      storage.run("immediate", () => setImmediate(note));
      storage.run("timeout", () => setTimeout(note, 1));
      storage.run("interval", () => setInterval(note, 2));
      storage.run("signal", () => AbortSignal.timeout(3)).onabort = note;
      setTimeout(note, 5);
      await delay(5.5, t);
    }));
  assertEquals(
    seen,
    ["immediate", "timeout", "interval", "signal", "interval", "test"],
  );
});

test("a timer of node:timers/promises stays real, as the manual says", () =>
  runTest(async (t) => {
    await assertRejects(
      () => withTimeout(3_600_000, (ctx) => realSleep(60_000, undefined, ctx)),
      TimeoutError,
    );
    await realSleep(1);
    assertEquals(t.now, 3_600_000);
  }));
