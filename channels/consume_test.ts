import { test } from "node:test";
import { assertEquals, assertRejects, assertThrows } from "@std/assert";
import { Channel, consume } from "@coldflow/flow";

test("consume() gives its block's result, and cancels the channel after it", async () => {
  const lost: number[] = [];
  const channel = new Channel<number>({
    capacity: 3,
    onUndelivered: (n) => lost.push(n),
  });
  for (const n of [1, 2, 3]) channel.trySend(n);
  assertEquals(
    await consume(
      channel,
      async (it) => await it.receive() + await it.receive(),
    ),
    3,
  );
  assertEquals([lost, channel.isClosedForReceive], [[3], true]);
});

test("consume() cancels the channel when its block throws at once", async () => {
  const channel = new Channel();
  const consuming = consume(channel, () => {
    throw "bad";
  });
  assertEquals([
    await assertRejects(() => consuming),
    channel.isClosedForReceive,
  ], ["bad", true]);
});

test("consume() leaves the channel open when its arguments are bad", () => {
  const channel = new Channel();
  assertThrows(
    () => consume([] as never, String),
    TypeError,
    "Cannot consume: channel",
  );
  assertThrows(
    () => consume(channel, 1 as never),
    TypeError,
    "Cannot consume: block",
  );
  assertEquals(channel.isClosedForSend, false);
});
