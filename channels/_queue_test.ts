import { test } from "node:test";
import { assert, assertEquals } from "@std/assert";
import fc from "fast-check";
import {
  Channel,
  type Context,
  onReceive,
  receiveAsFlow,
  scope,
  select,
} from "@coldflow/flow";
import { collectGarbage } from "../tests/support/gc.ts";
import { settle } from "../tests/support/harness.ts";

function rendezvous(): { channel: Channel<number>; lost: number[] } {
  const lost: number[] = [];
  return { channel: new Channel({ onUndelivered: (n) => lost.push(n) }), lost };
}

const upTo = (length: number): number[] => Array.from({ length }, (_, i) => i);

test("1,000 values are each received or reported once, as receivers abort at random", async () => {
  const { channel, lost } = rendezvous();
  const received: number[] = [];
  const keep = (n: number): number => received.push(n);
  const receivers = [
    (options: Context) => channel.receive(options).then(keep),
    (options: Context) => select([onReceive(channel, keep)], options),
    (options: Context) => receiveAsFlow(channel).collect(keep, options),
  ];
  const plans = fc.sample(fc.tuple(fc.constantFrom(...receivers), fc.nat(3)), {
    seed: 1,
    numRuns: 1000,
  });
  const waits: Promise<unknown>[] = [];
  for (const [n, [receive, moment]] of plans.entries()) {
    const controller = new AbortController();
    waits.push(receive(controller).catch(() => {}));
    if (moment === 0) controller.abort();
    waits.push(channel.send(n).catch(() => {}));
    // At moment 1 the abort comes in the very tick of the hand-over.
    for (let tick = 1; tick < moment; tick++) await Promise.resolve();
    controller.abort();
  }
  channel.cancel();
  await Promise.all(waits);
  assert(received.length > 100 && lost.length > 0);
  assertEquals([...received, ...lost].sort((a, b) => a - b), upTo(1000));
});

test("100,000 waiters cancelled in random order leave the others in line", async () => {
  const count = 50_000;
  const { channel: outbox, lost } = rendezvous();
  const inbox = new Channel<number>();
  const received: number[] = [];
  await scope(async ({ launch }) => {
    const jobs = upTo(count).flatMap((n) => [
      launch((ctx) => outbox.send(n, ctx)),
      launch((ctx) => inbox.receive(ctx).then(() => received.push(n))),
    ]);
    const ranks = fc.sample(fc.noBias(fc.nat()), {
      seed: 2,
      numRuns: jobs.length,
    });
    for (const i of upTo(jobs.length).sort((a, b) => ranks[a] - ranks[b])) {
      if (i % 20_000 > 1) jobs[i].cancel("stop");
    }
    const spared = [0, 10_000, 20_000, 30_000, 40_000];
    assertEquals(await outbox.receiveMany(Infinity), spared);
    for (const n of spared) await inbox.send(n);
    await settle();
    assertEquals([received, inbox.trySend(0).state], [spared, "full"]);
  });
  assertEquals([lost.length, new Set(lost).size], [count - 5, count - 5]);
});

test("a channel lets go of values that were received, dropped or never sent", async () => {
  const buffered = new Channel<object>({ capacity: 3, overflow: "dropOldest" });
  const unbuffered = new Channel<object>();
  const controller = new AbortController();
  const refs = upTo(5).map((n) => {
    const value = {};
    if (n < 4) buffered.trySend(value);
    else unbuffered.send(value, controller).catch(() => {});
    return new WeakRef(value);
  });
  buffered.tryReceive();
  controller.abort("stop");
  await collectGarbage();
  assertEquals(refs.map((ref) => ref.deref() !== undefined), [
    false,
    false,
    true,
    true,
    false,
  ]);
  assertEquals([buffered.isEmpty, unbuffered.isEmpty], [false, true]);
});
