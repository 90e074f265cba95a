import { test } from "node:test";
import { assertEquals, assertRejects, assertThrows } from "@std/assert";
import { Channel, consumeEach, delay } from "@coldflow/flow";
import { CountingController, inFakeTime } from "../tests/support/harness.ts";

function threeValues(): { channel: Channel<number>; lost: number[] } {
  const lost: number[] = [];
  const channel = new Channel<number>({
    capacity: 3,
    onUndelivered: (n) => lost.push(n),
  });
  for (const n of [1, 2, 3]) channel.trySend(n);
  return { channel, lost };
}

test("consumeEach() awaits each call, then throws the cause of the close", () =>
  inFakeTime(async (now) => {
    const { channel } = threeValues();
    channel.close("bad");
    const calls: string[] = [];
    const consuming = consumeEach(
      channel,
      (n, ctx) => (calls.push(`${n} at ${now()}`), delay(10, ctx)),
    );
    assertEquals(await assertRejects(() => consuming), "bad");
    assertEquals(calls, ["1 at 0", "2 at 10", "3 at 20"]);
  }));

test("consumeEach() cancels the channel when its action fails", async () => {
  const { channel, lost } = threeValues();
  assertEquals(
    await assertRejects(() =>
      consumeEach(channel, () => Promise.reject("bad"))
    ),
    "bad",
  );
  assertEquals(lost, [2, 3]);
});

test("an abort reaches the action of consumeEach(), whose cleanup is awaited", () =>
  inFakeTime(async (now) => {
    const { channel, lost } = threeValues();
    const controller = new CountingController();
    const consuming = consumeEach(
      channel,
      (_, ctx) => delay(Infinity, ctx).finally(() => delay(50)),
      controller,
    );
    controller.abort("stop");
    assertEquals(await assertRejects(() => consuming), "stop");
    assertEquals([lost, now(), controller.listeners], [[2, 3], 50, 0]);
  }));

test("consumeEach() under an aborted signal only cancels the channel", async () => {
  const { channel, lost } = threeValues();
  const signal = AbortSignal.abort("late");
  assertEquals(
    await assertRejects(() => consumeEach(channel, String, { signal })),
    "late",
  );
  assertEquals(lost, [1, 2, 3]);
});

test("consumeEach() checks its arguments", () => {
  assertThrows(
    () => consumeEach({} as never, String),
    TypeError,
    "Cannot consumeEach: channel",
  );
  assertThrows(
    () => consumeEach(new Channel(), 1 as never),
    TypeError,
    "Cannot consumeEach: action",
  );
});
