import { test } from "node:test";
import { assert, assertEquals, assertRejects, assertThrows } from "@std/assert";
import {
  Channel,
  delay,
  onJoin,
  onReceive,
  onSend,
  onTimeout,
  scope,
  select,
} from "@coldflow/flow";
import { CountingController, inFakeTime } from "../tests/support/harness.ts";
import { assertLeavesNothing } from "../tests/support/leaks.ts";

function holding<T>(...values: T[]): Channel<T> {
  const channel = new Channel<T>({ capacity: Infinity });
  for (const value of values) channel.trySend(value);
  return channel;
}

test("select() takes from the first of two ready channels, and leaves the other", async () => {
  const [a, b, out] = [holding("a"), holding("b"), holding<string>()];
  const result = await select([
    onReceive(a, String),
    onReceive(b, String),
    onSend(out, "x", () => "sent"),
  ]);
  assertEquals([result, await b.receive(), out.isEmpty], ["a", "b", true]);
});

test("a waiting select() takes one value, though two come in one tick", async () => {
  const [a, b, out] = [
    holding<string>(),
    holding<string>(),
    new Channel<string>(),
  ];
  const waiting = select([
    onReceive(a, String),
    onReceive(b, String),
    onSend(out, "x", () => "sent"),
  ]);
  b.trySend("b");
  a.trySend("a");
  assertEquals(out.tryReceive(), { state: "empty" });
  assertEquals([await waiting, await a.receive()], ["b", "a"]);
});

test("a select() does not meet itself, but meets another", async () => {
  const channel = new Channel<string>();
  const either = (name: string): Promise<string> =>
    select([
      onSend(channel, name, () => "sent"),
      onReceive(channel, (from) => `from ${from}`),
    ]);
  assertEquals(await Promise.all([either("a"), either("b")]), [
    "from b",
    "sent",
  ]);
  assert(channel.isEmpty);
});

test("an unbiased select() can pick every ready clause, and leaves its array alone", async () => {
  const clauses = Object.freeze([0, 1, 2].map((n) => onTimeout(0, () => n)));
  const { random } = Math;
  const winners: number[] = [];
  try {
    for (const a of [0.1, 0.5, 0.9]) {
      for (const b of [0.1, 0.9]) {
        const draws = [a, b];
        Math.random = () => draws.shift()!;
        winners.push(await select(clauses, { unbiased: true }));
      }
    }
  } finally {
    Math.random = random;
  }
  assertEquals(winners.sort(), [0, 0, 1, 1, 2, 2]);
});

test("select() skips falsy entries, and awaits its handler", async () => {
  assertEquals(
    await select([
      false,
      null,
      undefined,
      0,
      "",
      onTimeout(0, () => Promise.resolve(1)),
    ]),
    1,
  );
  assertEquals(
    await assertRejects(() =>
      select([onTimeout(0, () => Promise.reject("bad"))])
    ),
    "bad",
  );
});

test("an abort withdraws every clause of a select()", () =>
  inFakeTime(async () => {
    const controller = new CountingController();
    const [a, b] = [new Channel<number>(), new Channel<number>()];
    const waiting = select([
      onReceive(a, String),
      onSend(b, 1, String),
      onTimeout(10, String),
    ], controller);
    controller.abort("stop");
    assertEquals([a.trySend(1).state, b.tryReceive().state], ["full", "empty"]);
    assertEquals([await assertRejects(() => waiting), controller.listeners], [
      "stop",
      0,
    ]);
  }));

test("select() takes nothing under a signal that is already aborted", async () => {
  const channel = holding(1);
  const waiting = select([onReceive(channel, String)], {
    signal: AbortSignal.abort("late"),
  });
  assertEquals([await assertRejects(() => waiting), channel.isEmpty], [
    "late",
    false,
  ]);
});

test("a value handed over just before an abort reaches its handler", async () => {
  const controller = new AbortController();
  const channel = new Channel<number>();
  const waiting = select([
    onReceive(channel, (n, { signal }) => [n, signal.aborted]),
  ], controller);
  channel.trySend(1);
  controller.abort();
  assertEquals(await waiting, [1, true]);
});

test("a select() loop beside a silent channel and job leaves nothing in them", () =>
  scope(async (s) => {
    const [silent, busy] = [new Channel<number>(), new Channel<number>()];
    const job = s.launch((ctx) => delay(Infinity, ctx));
    await assertLeavesNothing(async (track) => {
      const waiting = select([
        onReceive(silent, track(() => 0)),
        onJoin(job, track(() => 0)),
        onReceive(busy, (n, { signal }) => {
          track(signal);
          return n;
        }),
      ], s);
      busy.trySend(1);
      assertEquals(await waiting, 1);
    });
    assertEquals(silent.trySend(1).state, "full");
    job.cancel();
  }));

test("select() refuses to wait for nothing, or for what is no clause", () => {
  const channel = holding(1);
  assertThrows(
    () => select([]),
    RangeError,
    "Cannot select: the number of clauses must be at least 1",
  );
  assertThrows(() => select([false, null]), RangeError, "at least 1");
  assertThrows(
    () => select(onTimeout(0, String) as never),
    TypeError,
    "clauses must be an array",
  );
  assertThrows(
    () => select([onReceive(channel, String), Promise.resolve() as never]),
    TypeError,
    "made by onReceive",
  );
  assertThrows(
    () => select([onReceive(channel, String)], { unbiased: 1 as never }),
    TypeError,
    "unbiased",
  );
  assertEquals(channel.isEmpty, false);
});
