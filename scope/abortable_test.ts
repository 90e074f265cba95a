import { test } from "node:test";
import { assertEquals, assertRejects, assertThrows } from "@std/assert";
import { abortable, delay } from "@coldflow/flow";
import { CountingController, inFakeTime } from "../tests/support/harness.ts";

test("abortable() settles as its promise does, and leaves no listener", async () => {
  const controller = new CountingController();
  assertEquals(await abortable(Promise.resolve(1), controller), 1);
  assertEquals(
    await assertRejects(() => abortable(Promise.reject("bad"), controller)),
    "bad",
  );
  assertEquals([controller.added, controller.removed], [2, 2]);
});

test("abortable() walks away, and ignores a later rejection", () =>
  inFakeTime(async (now) => {
    const controller = new AbortController();
    const waiting = abortable(
      delay(50).then(() => Promise.reject("late")),
      controller,
    );
    controller.abort("stop");
    assertEquals(await assertRejects(() => waiting), "stop");
    assertEquals(now(), 0);
    await delay(60);
  }));

test("abortable() prefers an earlier abort to a settled promise", async () => {
  const signal = AbortSignal.abort("stop");
  assertEquals(
    await assertRejects(() => abortable(Promise.resolve(1), { signal })),
    "stop",
  );
});

test("abortable() takes any thenable, and nothing else", async () => {
  const thenable = { then: (resolve: (n: number) => void) => resolve(7) };
  assertEquals(await abortable(thenable as PromiseLike<number>), 7);
  assertThrows(
    () => abortable((() => {}) as never),
    TypeError,
    "promise must be a promise, received a function",
  );
});
