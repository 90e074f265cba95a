import { test } from "node:test";
import { assertEquals, assertRejects, assertThrows } from "@std/assert";
import {
  actor,
  ClosedSendChannelError,
  createScope,
  delay,
  scope,
} from "@coldflow/flow";
import { captureReports, inFakeTime } from "../tests/support/harness.ts";

test("an actor finishes what was sent before its mailbox was closed", () =>
  inFakeTime(async (now) => {
    const seen: number[] = [];
    await scope((s) => {
      const mailbox = actor<number>(s, async (ctx) => {
        for await (const n of ctx.channel) {
          seen.push(await delay(10, ctx).then(() => n));
        }
      }, { capacity: 1 });
      for (const n of [1, 2, 3]) mailbox.send(n);
      mailbox.close();
    });
    assertEquals([seen, now()], [[1, 2, 3], 30]);
  }));

test("an actor that ends gives up unread messages, and refuses more", () =>
  scope(async (s) => {
    const lost: number[] = [];
    const mailbox = actor<number>(s, ({ channel }) => channel.receive(), {
      capacity: 1,
      onUndelivered: (n) => lost.push(n),
    });
    const sends = [1, 2, 3].map((n) => mailbox.send(n));
    await assertRejects(() => sends[2], ClosedSendChannelError);
    assertEquals([lost, mailbox.isClosedForSend], [[2, 3], true]);
  }));

test("an actor's failure reaches its scope and its senders", async () => {
  let refusal: unknown;
  const running = scope(async (s) => {
    refusal = await assertRejects(() =>
      actor(s, () => Promise.reject("bad")).send(1)
    );
  });
  assertEquals([await assertRejects(() => running), refusal], ["bad", "bad"]);
});

test("cancelling the scope ends an actor's for await loop", async () => {
  using reports = captureReports();
  const app = createScope();
  const mailbox = actor(app, async ({ channel }) => {
    for await (const _ of channel);
  });
  app.cancel("stop");
  const late = actor(app, String);
  await app.join();
  const closed = { state: "closed", cause: "stop" } as const;
  assertEquals([mailbox.trySend(1), late.trySend(1)], [closed, closed]);
  assertEquals(reports.errors, []);
});

test("actor() checks its arguments", () =>
  scope((s) => {
    assertThrows(
      () => actor(null as never, String),
      TypeError,
      "Cannot actor: scope",
    );
    assertThrows(() => actor(s, 1 as never), TypeError, "Cannot actor: block");
    assertThrows(
      () => actor(s, String, { capacity: 0.5 }),
      RangeError,
      "Cannot actor: capacity",
    );
  }));
