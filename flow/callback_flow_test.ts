import { test } from "node:test";
import { assertEquals, assertRejects, assertThrows } from "@std/assert";
import {
  buffer,
  callbackFlow,
  conflate,
  delay,
  take,
  TimeoutError,
  toArray,
  withTimeout,
} from "@coldflow/flow";
import { inFakeTime } from "../tests/support/harness.ts";

test("callbackFlow() takes its callback back once, however the collection ends", () =>
  inFakeTime(async () => {
    let cleanups = 0;
    const ticks = (closeAt: number, cause?: unknown) =>
      callbackFlow<number>(async ({ trySend, close, awaitClose }) => {
        let n = 0;
        const id = setInterval(
          () => ++n === closeAt ? close(cause) : trySend(n),
          10,
        );
        await awaitClose(async () => {
          clearInterval(id);
          await delay(5);
          cleanups++;
        });
      });
    assertEquals([await ticks(3).pipe(toArray()), cleanups], [[1, 2], 1]);
    assertEquals([await ticks(9).pipe(take(2), toArray()), cleanups], [
      [1, 2],
      2,
    ]);
    assertEquals([
      await assertRejects(() => ticks(2, "bad").collect()),
      cleanups,
    ], ["bad", 3]);
    await assertRejects(
      () => withTimeout(15, (ctx) => ticks(9).collect(undefined, ctx)),
      TimeoutError,
    );
    assertEquals(cleanups, 4);
  }));

test("callbackFlow() fails clearly when its block returns without awaitClose", async () => {
  const source = callbackFlow<number>(({ trySend }) => void trySend(1));
  await assertRejects(
    () => source.collect(),
    Error,
    "end it with `await awaitClose(cleanup)`",
  );
});

test("callbackFlow() still cleans up when awaitClose is not awaited", () =>
  inFakeTime(async (now) => {
    const source = callbackFlow(({ awaitClose }) =>
      void awaitClose(() => delay(50))
    );
    await assertRejects(() => source.collect(), Error, "await awaitClose");
    assertEquals(now(), 50);
  }));

test("a callbackFlow() that has closed its channel may just return", async () => {
  const source = callbackFlow<number>(({ trySend, close }) => {
    trySend(1);
    close();
  });
  assertEquals(await source.pipe(toArray()), [1]);
});

test("a burst into callbackFlow() follows the buffer policy after it", async () => {
  const source = callbackFlow<number>(({ trySend, close }) => {
    for (let n = 1; n <= 100; n++) trySend(n);
    close();
  });
  assertEquals(await source.pipe(conflate(), toArray()), [1, 100]);
  assertEquals((await source.pipe(buffer(Infinity), toArray())).length, 100);
});

test("callbackFlow() and awaitClose() check their arguments", async () => {
  assertThrows(
    () => callbackFlow(1 as never),
    TypeError,
    "Cannot callbackFlow: block",
  );
  const source = callbackFlow(({ awaitClose }) => awaitClose(1 as never));
  await assertRejects(
    () => source.collect(),
    TypeError,
    "Cannot awaitClose: cleanup",
  );
});
