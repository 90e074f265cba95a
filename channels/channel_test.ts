import { test } from "node:test";
import { assert, assertEquals, assertRejects, assertThrows } from "@std/assert";
import {
  Channel,
  ClosedReceiveChannelError,
  ClosedSendChannelError,
  delay,
  type Overflow,
  type ReceiveChannel,
} from "@coldflow/flow";
import { captureReports, inFakeTime } from "../tests/support/harness.ts";

function recording<T = number>(
  capacity = 0,
  overflow?: Overflow,
): { channel: Channel<T>; lost: T[] } {
  const lost: T[] = [];
  const channel = new Channel<T>({
    capacity,
    overflow,
    onUndelivered: (value) => lost.push(value),
  });
  return { channel, lost };
}

async function drain<T>(channel: ReceiveChannel<T>): Promise<T[]> {
  const values: T[] = [];
  for await (const value of channel) values.push(value);
  return values;
}

const upTo = (length: number): number[] => Array.from({ length }, (_, i) => i);

test("a send waits until the buffer has room, or with none for a receiver", () =>
  inFakeTime(async (now) => {
    for (const capacity of [0, 2]) {
      const channel = new Channel<number>({ capacity });
      const start = now();
      const sent = upTo(3).map((n) =>
        channel.send(n).then(() => now() - start)
      );
      for (const n of upTo(3)) {
        assertEquals(await delay(10).then(() => channel.receive()), n);
      }
      assertEquals(
        await Promise.all(sent),
        capacity ? [0, 0, 10] : [10, 20, 30],
      );
    }
  }));

test("an unlimited channel keeps order as its buffer grows, wraps and shrinks", async () => {
  const channel = new Channel<number>({ capacity: Infinity });
  for (const size of [3, 6, 10_000, 5]) {
    for (const n of upTo(size)) channel.trySend(n);
    assertEquals(await channel.receiveMany(Infinity), upTo(size));
  }
});

test("undefined, null and NaN are values like any other", async () => {
  const channel = new Channel<unknown>();
  const values = [undefined, null, NaN];
  for (const value of values) channel.send(value);
  channel.close();
  assertEquals(await drain(channel), values);
});

test("trySend(), tryReceive() and the flags tell each state", () => {
  const { channel, lost } = recording(1);
  const flags = () => [
    channel.isEmpty,
    channel.isClosedForSend,
    channel.isClosedForReceive,
  ];
  assertEquals([channel.tryReceive(), flags()], [{ state: "empty" }, [
    true,
    false,
    false,
  ]]);
  assertEquals(channel.trySend(1), { state: "ok", value: undefined });
  assertEquals(channel.trySend(2), { state: "full" });
  assertEquals([channel.close("end"), channel.close("again")], [true, false]);
  assertEquals([channel.trySend(3), flags()], [{
    state: "closed",
    cause: "end",
  }, [false, true, false]]);
  assertEquals(channel.tryReceive(), { state: "ok", value: 1 });
  assertEquals([channel.tryReceive(), flags()], [{
    state: "closed",
    cause: "end",
  }, [false, true, true]]);
  assertEquals(lost, []);
});

test("after close(), buffered values and waiting senders are still received", async () => {
  const { channel, lost } = recording(1);
  const sends = [channel.send(1), channel.send(2)];
  channel.close();
  await assertRejects(() => channel.send(3), ClosedSendChannelError);
  assertEquals([await drain(channel), lost], [[1, 2], [3]]);
  await Promise.all(sends);
  await assertRejects(() => channel.receive(), ClosedReceiveChannelError);
});

test("close(cause) gives every kind of waiting receiver that cause", async () => {
  const channel = new Channel<number>();
  const waits: Promise<unknown>[] = [
    channel.receive(),
    channel.receiveMany(2),
    drain(channel),
  ];
  const catching = channel.receiveCatching();
  channel.close("bad");
  waits.push(channel.send(1));
  assertEquals(await Promise.all(waits.map((it) => assertRejects(() => it))), [
    "bad",
    "bad",
    "bad",
    "bad",
  ]);
  assertEquals(await catching, { state: "closed", cause: "bad" });
});

test("cancel() gives up the buffer, then the waiting senders", async () => {
  const { channel, lost } = recording(2);
  const sends = [1, 2, 3].map((n) => channel.send(n));
  channel.cancel("stop");
  assertEquals(lost, [1, 2, 3]);
  assertEquals(await assertRejects(() => sends[2]), "stop");
  assertEquals(await assertRejects(() => channel.receive()), "stop");
});

test("cancel() after close() discards the values and keeps the first cause", () => {
  const { channel, lost } = recording(1);
  channel.trySend(1);
  channel.close("first");
  channel.cancel("second");
  assertEquals([channel.tryReceive(), lost], [{
    state: "closed",
    cause: "first",
  }, [1]]);
});

test("using cancels a channel with an AbortError", async () => {
  const { channel, lost } = recording(1);
  {
    using owned = channel;
    owned.trySend(1);
  }
  const error = await assertRejects(() => channel.receive());
  assertEquals([(error as Error).name, lost], ["AbortError", [1]]);
});

test("dropOldest reports 1 and 2 as they drop, and 3, 4 and 5 on cancel", async () => {
  const { channel, lost } = recording(3, "dropOldest");
  for (const n of [1, 2, 3, 4, 5]) await channel.send(n);
  assertEquals(lost, [1, 2]);
  channel.cancel();
  assertEquals(lost, [1, 2, 3, 4, 5]);
});

test("dropLatest accepts and reports what does not fit, also from trySend()", async () => {
  const { channel, lost } = recording(1, "dropLatest");
  await channel.send(1);
  await channel.send(2);
  assertEquals(channel.trySend(3).state, "ok");
  assertEquals([await channel.receive(), lost], [1, [2, 3]]);
});

test("under an aborted signal nothing is sent and nothing is taken", async () => {
  const { channel, lost } = recording(2);
  const options = { signal: AbortSignal.abort("late") };
  channel.trySend(1);
  assertEquals(await assertRejects(() => channel.send(2, options)), "late");
  assertEquals(await assertRejects(() => channel.receive(options)), "late");
  assertEquals(
    await assertRejects(() => channel.receiveCatching(options)),
    "late",
  );
  assertEquals(
    await assertRejects(() => channel.receiveMany(2, options)),
    "late",
  );
  assertEquals([await channel.receiveMany(9), lost], [[1], [2]]);
});

test("receiveMany() waits for one value, and takes those of waiting senders too", async () => {
  const channel = new Channel<number>({ capacity: 1 });
  const waiting = channel.receiveMany(3);
  for (const n of upTo(5)) channel.send(n);
  assertEquals(await waiting, [0, 1, 2]);
  assertEquals(await channel.receiveMany(3), [3, 4]);
});

test("leaving a for await loop leaves the channel open and its values in place", async () => {
  const channel = new Channel<number>({ capacity: 2 });
  channel.trySend(1);
  channel.trySend(2);
  for await (const _ of channel) break;
  assertEquals([channel.isClosedForSend, await channel.receive()], [false, 2]);
});

test("an iterator's return() ends a pending next(), which then takes nothing", async () => {
  const channel = new Channel<number>({ capacity: 1 });
  const iterator = channel[Symbol.asyncIterator]();
  const pending = iterator.next();
  await iterator.return!();
  channel.trySend(1);
  assertEquals([(await pending).done, (await iterator.next()).done], [
    true,
    true,
  ]);
  assertEquals(await channel.receive(), 1);
});

test("onClose() calls each handler once, though one of them throws", () => {
  using reports = captureReports();
  const channel = new Channel();
  const causes: unknown[] = [];
  channel.onClose(() => {
    throw "handler";
  });
  channel.onClose((cause) => causes.push(cause));
  assert(channel.close("end"));
  channel.cancel();
  channel.onClose((cause) => causes.push(cause));
  assertEquals([causes, reports.errors], [["end", "end"], ["handler"]]);
});

test("an onUndelivered that throws or rejects is reported, and misses no value", async () => {
  using reports = captureReports();
  const channel = new Channel<number>({
    capacity: 2,
    onUndelivered(n) {
      if (n === 2) return Promise.reject(n);
      throw n;
    },
  });
  const sends = [1, 2, 3].map((n) => channel.send(n));
  channel.cancel("stop");
  assertEquals(await assertRejects(() => sends[2]), "stop");
  assertEquals(reports.errors, [1, 3, 2]);
});

test("an onUndelivered that aborts the other senders hears of each value once", async () => {
  const controller = new AbortController();
  const lost: number[] = [];
  const channel = new Channel<number>({
    capacity: 1,
    onUndelivered(n) {
      lost.push(n);
      controller.abort();
    },
  });
  const sends = [1, 2, 3].map((n) => channel.send(n, controller));
  channel.cancel();
  await Promise.allSettled(sends);
  assertEquals(lost, [1, 2, 3]);
});

test("Channel refuses bad options and arguments", () => {
  for (const capacity of [-1, 1.5, NaN]) {
    assertThrows(
      () => new Channel({ capacity }),
      RangeError,
      `Cannot create Channel: capacity must be a non-negative integer, received ${capacity}`,
    );
  }
  for (const overflow of ["dropOldest", "dropLatest"] as const) {
    assertThrows(
      () => new Channel({ overflow }),
      RangeError,
      `at least 1 with overflow "${overflow}"`,
    );
  }
  assertThrows(
    () => new Channel({ overflow: "drop" as never }),
    RangeError,
    'received "drop"',
  );
  assertThrows(
    () => new Channel(8 as never),
    TypeError,
    "options must be an object, received 8",
  );
  assertThrows(
    () => new Channel({ onUndelivered: 1 as never }),
    TypeError,
    "onUndelivered must be a function",
  );
  assertThrows(
    () => new Channel().receiveMany(0),
    RangeError,
    "max must be a positive integer",
  );
  assertThrows(
    () => new Channel().onClose(1 as never),
    TypeError,
    "handler must be a function",
  );
});

test("size counts buffered values, and not those of waiting senders", async () => {
  const channel = new Channel({ capacity: 2 });
  const sizes = [channel.size];
  const sends = [1, 2, 3].map((n) => channel.send(n));
  for (let n = 0; n < 2; n++) {
    sizes.push(channel.size);
    await channel.receive();
  }
  await Promise.all(sends);
  channel.close();
  sizes.push(channel.size);
  channel.cancel();
  assertEquals([...sizes, channel.size], [0, 2, 2, 1, 0]);
});
