import { test } from "node:test";
import { assertEquals, assertRejects, assertThrows } from "@std/assert";
import {
  Channel,
  delay,
  first,
  onEach,
  receiveAsFlow,
  toArray,
} from "@coldflow/flow";
import { inFakeTime } from "../tests/support/harness.ts";

test("receiveAsFlow() gives each value to one collector, whichever is free", () =>
  inFakeTime(async () => {
    const channel = new Channel<number>({ capacity: 5 });
    for (const n of [1, 2, 3, 4, 5]) channel.trySend(n);
    channel.close();
    const source = receiveAsFlow(channel);
    const work = (ms: number) =>
      source.pipe(onEach((_, ctx) => delay(ms, ctx)), toArray());
    assertEquals(await Promise.all([work(25), work(10)]), [[1, 5], [2, 3, 4]]);
  }));

test("receiveAsFlow() reads nothing ahead, and leaves its channel open", async () => {
  const channel = new Channel<number>({ capacity: 3 });
  for (const n of [1, 2, 3]) channel.trySend(n);
  const source = receiveAsFlow(channel);
  assertEquals(await source.pipe(first()), 1);
  await assertRejects(() => source.collect(() => Promise.reject("bad")));
  assertEquals([await channel.receive(), channel.isClosedForSend], [3, false]);
});

test("a value handed to receiveAsFlow() in the tick of an abort is undelivered", async () => {
  const log: string[] = [];
  const channel = new Channel<number>({
    onUndelivered: (n) => log.push(`lost ${n}`),
  });
  const controller = new AbortController();
  const collecting = receiveAsFlow(channel).collect(
    (n) => log.push(`got ${n}`),
    controller,
  );
  channel.trySend(1);
  controller.abort("stop");
  assertEquals([await assertRejects(() => collecting), log], ["stop", [
    "lost 1",
  ]]);
});

test("receiveAsFlow() checks its channel", () => {
  assertThrows(
    () => receiveAsFlow(null as never),
    TypeError,
    "Cannot receiveAsFlow: channel",
  );
});
