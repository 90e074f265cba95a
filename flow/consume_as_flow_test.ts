import { test } from "node:test";
import { assertEquals, assertRejects, assertThrows } from "@std/assert";
import { Channel, consumeAsFlow, first, toArray } from "@coldflow/flow";

test("consumeAsFlow() cancels its channel on an early stop", async () => {
  const lost: number[] = [];
  const channel = new Channel<number>({
    capacity: 3,
    onUndelivered: (n) => lost.push(n),
  });
  for (const n of [1, 2, 3]) channel.trySend(n);
  assertEquals([await consumeAsFlow(channel).pipe(first()), lost], [1, [2, 3]]);
});

test("consumeAsFlow() cancels a silent channel on an abort", async () => {
  const channel = new Channel();
  const controller = new AbortController();
  const collecting = consumeAsFlow(channel).collect(undefined, controller);
  controller.abort("stop");
  assertEquals(
    [await assertRejects(() => collecting), channel.isClosedForSend],
    ["stop", true],
  );
});

test("consumeAsFlow() fails with the cause of the close", async () => {
  const channel = new Channel();
  channel.close("bad");
  assertEquals(
    await assertRejects(() => consumeAsFlow(channel).collect()),
    "bad",
  );
});

test("a second collection of consumeAsFlow() fails, and does not harm the first", async () => {
  const channel = new Channel<number>();
  const source = consumeAsFlow(channel);
  const collecting = source.pipe(toArray());
  await assertRejects(
    () => source.collect(),
    Error,
    "can be collected only once",
  );
  await channel.send(1);
  channel.close();
  assertEquals(await collecting, [1]);
  await assertRejects(() => source.collect(), Error, "use receiveAsFlow");
});

test("consumeAsFlow() checks its channel", () => {
  assertThrows(
    () => consumeAsFlow([] as never),
    TypeError,
    "Cannot consumeAsFlow: channel",
  );
});
