import { test } from "node:test";
import { assertEquals, assertRejects, assertThrows } from "@std/assert";
import {
  Broadcast,
  Channel,
  ClosedReceiveChannelError,
  delay,
  onJoin,
  onReceive,
  onReceiveCatching,
  onSend,
  onTimeout,
  scope,
  select,
} from "@coldflow/flow";
import { inFakeTime } from "../tests/support/harness.ts";

test("onReceive() throws at a channel's end, and onReceiveCatching() gives it", async () => {
  const channel = new Channel<number>();
  const catching = select([onReceiveCatching(channel, (result) => result)]);
  const throwing = select([onReceive(channel, String)]);
  channel.close();
  await assertRejects(() => throwing, ClosedReceiveChannelError);
  assertEquals(await catching, { state: "closed", cause: undefined });
});

test("onSend() waits in line with other senders", async () => {
  const channel = new Channel<number>();
  channel.send(1);
  const sending = select([onSend(channel, 2, () => "sent")]);
  channel.send(3);
  assertEquals([await channel.receiveMany(9), await sending], [
    [1, 2, 3],
    "sent",
  ]);
});

test("onSend() gives up its value when refused, and keeps it when it loses", async () => {
  const lost: number[] = [];
  const channel = new Channel<number>({ onUndelivered: (n) => lost.push(n) });
  await select([onSend(channel, 1, String), onTimeout(0, String)]);
  const waiting = select([
    onSend(channel, 2, String),
    onSend(channel, 3, String),
  ]);
  channel.cancel("stop");
  assertEquals(await assertRejects(() => waiting), "stop");
  assertEquals(
    await assertRejects(() => select([onSend(channel, 4, String)])),
    "stop",
  );
  assertEquals(lost, [2, 4]);
});

test("onTimeout() counts from each select(), and a loser's timer is cleared", () =>
  inFakeTime(async (now) => {
    const clauses = [
      onTimeout(500, () => -1),
      onTimeout(Infinity, () => -1),
      onTimeout(20, now),
    ];
    await delay(5);
    assertEquals([await select(clauses), await select(clauses)], [25, 45]);
  }));

test("onJoin() wins once its job has ended, cleanup included", () =>
  inFakeTime((now) =>
    scope(async ({ launch }) => {
      const job = launch((ctx) =>
        delay(Infinity, ctx).finally(() => delay(30))
      );
      job.cancel();
      assertEquals(await select([onJoin(job, now), onTimeout(99, now)]), 30);
      assertEquals(
        await select([
          onJoin(job, () => "ended"),
          onTimeout(0, () => "not yet"),
        ]),
        "ended",
      );
    })
  ));

test("each clause checks its arguments", () => {
  const channel = new Channel();
  const news = new Broadcast({ capacity: 1 });
  assertThrows(
    () => onReceive(news as never, String),
    TypeError,
    "Cannot onReceive: channel must be a ReceiveChannel",
  );
  assertThrows(
    () => onReceiveCatching(channel, 1 as never),
    TypeError,
    "Cannot onReceiveCatching: handler",
  );
  assertThrows(
    () => onSend(null as never, 1, String),
    TypeError,
    "channel must be a SendChannel, received null",
  );
  assertThrows(
    () => onTimeout(NaN, String),
    RangeError,
    "Cannot onTimeout: ms",
  );
  assertThrows(
    () => onJoin(Promise.resolve() as never, String),
    TypeError,
    "job must be a Job",
  );
});
