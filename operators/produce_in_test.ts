import { test } from "node:test";
import { assertEquals, assertRejects, assertThrows } from "@std/assert";
import {
  buffer,
  channelFlow,
  conflate,
  consumeAsFlow,
  type Context,
  delay,
  flow,
  flowOf,
  map,
  merge,
  produceIn,
  range,
  type ReceiveChannel,
  scope,
  toArray,
} from "@coldflow/flow";
import { inFakeTime } from "../tests/support/harness.ts";

test("produceIn() puts operators between two channels", () =>
  scope(async (s) => {
    const numbers = flowOf(1, 2, 3).pipe(produceIn(s));
    const doubled = consumeAsFlow(numbers).pipe(
      map((n) => n * 2),
      produceIn(s),
    );
    assertEquals(await consumeAsFlow(doubled).pipe(toArray()), [2, 4, 6]);
  }));

test("produceIn() buffers 64 values, or as a buffer before it says", () =>
  scope(async (s) => {
    using wide = range(0, Infinity).pipe(produceIn(s));
    using narrow = range(0, Infinity).pipe(buffer(2), produceIn(s));
    using latest = range(0, 100).pipe(conflate(), produceIn(s));
    // Each of the first two also has a sender waiting.
    assertEquals((await wide.receiveMany(Infinity)).length, 65);
    assertEquals(await narrow.receiveMany(Infinity), [0, 1, 2]);
    assertEquals(await latest.receiveMany(Infinity), [99]);
  }));

test("cancelling the channel of produceIn() stops any flow, and spares the scope", () =>
  inFakeTime(async (now) => {
    const linger = (ctx: Context): Promise<void> =>
      delay(Infinity, ctx).finally(() => delay(10));
    const sources = [
      flow(linger),
      channelFlow(linger),
      merge(flow(linger), flow(linger)),
    ];
    for (const source of sources) {
      await scope((s) => source.pipe(produceIn(s)).cancel("stop"));
    }
    assertEquals(now(), 30);
  }));

test("produceIn() fails its scope, and its channel after what was buffered", async () => {
  const sources = [
    flow<number>(({ emit }) => emit(1).then(() => Promise.reject("bad"))),
    channelFlow<number>(({ send }) =>
      send(1).then(() => Promise.reject("bad"))
    ),
  ];
  for (const source of sources) {
    let channel!: ReceiveChannel<number>;
    const running = scope((s) => void (channel = source.pipe(produceIn(s))));
    assertEquals(await assertRejects(() => running), "bad");
    assertEquals([
      await channel.receive(),
      await assertRejects(() => channel.receive()),
    ], [1, "bad"]);
  }
});

test("produceIn() refuses what is no scope, and a finished one", async () => {
  assertThrows(
    () => produceIn({} as never),
    TypeError,
    "Cannot produceIn: scope",
  );
  const [finished] = await scope((s) => [s]);
  assertThrows(
    () => flowOf(1).pipe(produceIn(finished)),
    Error,
    "the scope has finished",
  );
});
