import { test } from "node:test";
import { assertEquals, assertRejects, assertThrows } from "@std/assert";
import {
  buffer,
  channelFlow,
  delay,
  first,
  map,
  toArray,
} from "@coldflow/flow";
import { CountingController, inFakeTime } from "../tests/support/harness.ts";

test("channelFlow() runs anew for each collection, until its jobs have ended", () =>
  inFakeTime(async (now) => {
    const source = channelFlow<number>(({ launch, send }) => {
      for (const ms of [20, 10]) {
        launch((ctx) => delay(ms, ctx).then(() => send(now())));
      }
    });
    assertEquals(await source.pipe(toArray()), [10, 20]);
    assertEquals(await source.pipe(toArray()), [30, 40]);
  }));

test("channelFlow() runs 64 values ahead, or as many as a buffer after it", () =>
  inFakeTime(async () => {
    let sent = 0;
    const source = channelFlow<number>(async ({ send }) => {
      for (sent = 0;; sent++) await send(sent);
    });
    for (
      const [buffered, ahead] of [[source, 64], [
        source.pipe(buffer(2)),
        2,
      ]] as const
    ) {
      assertEquals(
        await buffered.pipe(map(() => delay(1).then(() => sent - 1)), first()),
        ahead,
      );
    }
  }));

test("an early stop cancels a channelFlow(), and waits for its cleanup", () =>
  inFakeTime(async (now) => {
    const source = channelFlow<number>(({ launch, send }) => {
      launch((ctx) => delay(Infinity, ctx).finally(() => delay(50)));
      return send(1);
    });
    assertEquals([await source.pipe(first()), now()], [1, 50]);
  }));

test("an early stop is no failure for sends that wait in a closed channelFlow()", async () => {
  const source = channelFlow<number>(({ launch, send, close }) => {
    for (const n of [1, 2, 3]) launch(() => send(n));
    close();
  });
  assertEquals(await source.pipe(buffer(0), first()), 1);
});

test("channelFlow() delivers what was buffered before a failure or close(cause)", () =>
  inFakeTime(async () => {
    for (const closing of [false, true]) {
      const seen: number[] = [];
      const source = channelFlow<number>(async ({ send, close }) => {
        for (const n of [1, 2, 3]) await send(n);
        if (!closing) throw "bad";
        close("bad");
      });
      const collecting = source.collect((n, ctx) =>
        delay(10, ctx).then(() => seen.push(n))
      );
      assertEquals([await assertRejects(() => collecting), seen], ["bad", [
        1,
        2,
        3,
      ]]);
    }
  }));

test("closing a channelFlow() completes it, and cancels what still runs", async () => {
  const source = channelFlow<number>(async (producer) => {
    await producer.send(1);
    producer.close();
    await delay(Infinity, producer);
  });
  assertEquals(await source.pipe(toArray()), [1]);
});

test("an abort reaches a channelFlow() with its reason", async () => {
  const controller = new CountingController();
  let seen: unknown;
  const source = channelFlow((ctx) =>
    delay(Infinity, ctx).catch((reason) => seen = reason)
  );
  const collecting = source.collect(undefined, controller);
  controller.abort("stop");
  assertEquals([
    await assertRejects(() => collecting),
    seen,
    controller.listeners,
  ], ["stop", "stop", 0]);
});

test("an early stop does not hide a failure in the cleanup of a channelFlow()", async () => {
  const source = channelFlow<number>(({ trySend, awaitClose }) => {
    trySend(1);
    return awaitClose(() => Promise.reject("cleanup"));
  });
  assertEquals(await assertRejects(() => source.pipe(first())), "cleanup");
});

test("channelFlow() checks its block", () => {
  assertThrows(
    () => channelFlow(1 as never),
    TypeError,
    "Cannot channelFlow: block",
  );
});
