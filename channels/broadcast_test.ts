import { test } from "node:test";
import { assert, assertEquals, assertRejects, assertThrows } from "@std/assert";
import {
  Broadcast,
  broadcast,
  Channel,
  consumeAsFlow,
  delay,
  onReceive,
  onSend,
  type ReceiveChannel,
  scope,
  select,
  toArray,
} from "@coldflow/flow";
import { inFakeTime, settle } from "../tests/support/harness.ts";
import { assertLeavesNothing } from "../tests/support/leaks.ts";

const all = <T>(channel: ReceiveChannel<T>): Promise<T[]> =>
  consumeAsFlow(channel).pipe(toArray());

/** A broadcast of 1 that `quick` has read, and that `stalled` now holds up. */
function heldUp(): {
  news: Broadcast<number>;
  quick: ReceiveChannel<number>;
  stalled: ReceiveChannel<number>;
} {
  const news = new Broadcast<number>({ capacity: 1 });
  const [quick, stalled] = [news.subscribe(), news.subscribe()];
  news.trySend(1);
  quick.tryReceive();
  return { news, quick, stalled };
}

test("each subscriber gets all later values, and the close", async () => {
  const news = new Broadcast<number>({ capacity: 8 });
  await news.send(1);
  const early = news.subscribe();
  await news.send(2);
  const late = news.subscribe();
  await news.send(3);
  news.close();
  assertEquals(await Promise.all([early, late, news.subscribe()].map(all)), [
    [2, 3],
    [3],
    [],
  ]);
  assertEquals(news.value, undefined);
});

test("a stalled subscriber holds up senders until it is cancelled", async () => {
  const { news, quick, stalled } = heldUp();
  const sending = news.send(2);
  assertEquals([news.trySend(3).state, quick.isEmpty], ["full", true]);
  stalled.cancel();
  await sending;
  assertEquals(await quick.receive(), 2);
});

test("senders that wait at the close are still heard by everyone", async () => {
  const { news, quick, stalled } = heldUp();
  const sends = [news.send(2), news.send(3)];
  news.close();
  assertEquals(await Promise.all([all(quick), all(stalled)]), [[2, 3], [
    1,
    2,
    3,
  ]]);
  await Promise.all(sends);
});

test("an aborted send is seen by nobody, and does not hold back the close", async () => {
  for (const selecting of [false, true]) {
    const { news, quick, stalled } = heldUp();
    const controller = new AbortController();
    const sending = selecting
      ? select([onSend(news, 2, () => {})], controller)
      : news.send(2, controller);
    news.close();
    controller.abort();
    await assertRejects(() => sending);
    await settle();
    assert(quick.isClosedForReceive);
    assertEquals(await all(stalled), [1]);
  }
});

test("a select() that sends to a broadcast does not also receive its own value", async () => {
  const { news, quick, stalled } = heldUp();
  const choosing = select([
    onSend(news, 2, () => "sent"),
    onReceive(quick, () => "received"),
  ]);
  stalled.tryReceive();
  assertEquals([await choosing, quick.tryReceive()], ["sent", {
    state: "ok",
    value: 2,
  }]);
});

test("cancel() fails every subscriber and waiting sender", async () => {
  const { news, quick, stalled } = heldUp();
  const sending = news.send(2);
  news.cancel("stop");
  assertEquals(await assertRejects(() => sending), "stop");
  for (const channel of [quick, stalled, news.subscribe()]) {
    assertEquals(channel.tryReceive(), { state: "closed", cause: "stop" });
  }
});

test("a conflated broadcast never waits, and gives the latest value", async () => {
  const news = new Broadcast<number>({ conflated: true });
  const early = news.subscribe();
  assertEquals([news.value, early.isEmpty], [undefined, true]);
  for (const n of [1, 2, 3]) await news.send(n);
  const late = news.subscribe();
  news.close();
  assertEquals([news.value, await all(early), await all(late)], [3, [3], [3]]);
});

test("a broadcast lets go of a cancelled subscription", async () => {
  const news = new Broadcast<number>({ capacity: 1 });
  await assertLeavesNothing((track) => news.subscribe().cancel(track({})));
  assert(news.close());
});

test("broadcast() starts with its first subscribers, and they miss nothing", () =>
  scope(async (s) => {
    let started = false;
    const news = broadcast<number>(s, async ({ send }) => {
      started = true;
      for (const n of [1, 2, 3]) await send(n);
    }, { capacity: 1 });
    await settle();
    assertEquals(started, false);
    assertEquals(
      await Promise.all([all(news.subscribe()), all(news.subscribe())]),
      [[1, 2, 3], [1, 2, 3]],
    );
  }));

test("broadcast() passes its source's failure to subscribers and to the scope", async () => {
  const source = new Channel<number>({ capacity: 1 });
  source.trySend(1);
  source.close("bad");
  let reader!: ReceiveChannel<number>;
  const running = scope((s) =>
    void (reader = broadcast(s, source, { capacity: 2 }).subscribe())
  );
  assertEquals(await assertRejects(() => running), "bad");
  assertEquals([
    await reader.receive(),
    await assertRejects(() => reader.receive()),
  ], [1, "bad"]);
});

test("closing or cancelling a broadcast() cancels its source, started or not", () =>
  inFakeTime(async () => {
    for (const started of [false, true]) {
      for (const end of ["close", "cancel"] as const) {
        const source = new Channel<number>();
        await scope(async (s) => {
          const news = broadcast(s, source, { capacity: 1 });
          if (started) news.subscribe();
          await delay(1);
          news[end]();
        });
        assert(source.isClosedForSend);
      }
    }
  }));

test("closing a broadcast() of a channel keeps what it had taken from it", async () => {
  const lost: number[] = [];
  const source = new Channel<number>({
    capacity: 3,
    onUndelivered: (n) => lost.push(n),
  });
  for (const n of [1, 2, 3]) source.trySend(n);
  await scope(async (s) => {
    const news = broadcast(s, source, { capacity: 1 });
    const reader = news.subscribe();
    await settle();
    news.close();
    assertEquals(await all(reader), [1, 2]);
  });
  assertEquals(lost, [3]);
});

test("Broadcast and broadcast() check their arguments", () =>
  scope((s) => {
    assertThrows(
      () => new Broadcast({ capacity: 0 }),
      RangeError,
      "Cannot create Broadcast: capacity",
    );
    assertThrows(
      () => new Broadcast(undefined as never),
      TypeError,
      "capacity must be a positive integer",
    );
    assertThrows(
      () => new Broadcast({ capacity: 1, conflated: true }),
      TypeError,
      "left out when conflated",
    );
    assertThrows(
      () => broadcast(s, [] as never, { capacity: 1 }),
      TypeError,
      "must be a ReceiveChannel",
    );
    assertThrows(
      () => broadcast(s, String, { capacity: 1.5 }),
      RangeError,
      "Cannot broadcast: capacity",
    );
  }));
