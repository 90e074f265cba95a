import { test } from "node:test";
import { assertEquals, assertRejects, assertThrows } from "@std/assert";
import {
  delay,
  flowOf,
  MutableSharedFlow,
  MutableStateFlow,
  onSubscription,
  take,
  toArray,
} from "@coldflow/flow";
import { inFakeTime } from "../tests/support/harness.ts";
import { Subscriber } from "../tests/support/subscriber.ts";

test("onSubscription() emits first, and misses nothing that comes while it runs", () =>
  inFakeTime(async () => {
    const bus = new MutableSharedFlow<string>({ replay: 1, extraBuffer: 1 });
    bus.tryEmit("replayed");
    const greeted = bus.pipe(onSubscription(async (ctx) => {
      bus.tryEmit("live");
      await delay(10, ctx);
      await ctx.emit("own");
    }));
    assertEquals(await greeted.pipe(take(3), toArray()), [
      "own",
      "replayed",
      "live",
    ]);
    assertEquals(greeted.replayCache, ["live"]);
  }));

test("onSubscription() runs its actions in order for each collector, on a state too", async () => {
  const greeted = new MutableStateFlow("state").pipe(
    onSubscription(({ emit }) => emit("a")),
    onSubscription(({ emit }) => emit("b")),
  );
  assertEquals(await greeted.pipe(take(3), toArray()), ["a", "b", "state"]);
  assertEquals(await greeted.pipe(take(1), toArray()), ["a"]);
});

test("onSubscription() fails its collector and unsubscribes when the action fails", async () => {
  const bus = new MutableSharedFlow();
  const failing = bus.pipe(
    onSubscription(() => Promise.reject(new Error("No"))),
  );
  await assertRejects(() => failing.collect(), Error, "No");
  assertEquals(bus.subscriptionCount.value, 0);
});

test("onSubscription() is cancelled with its collector, which waits for its cleanup", () =>
  inFakeTime(async (now) => {
    const slow = new MutableSharedFlow().pipe(
      onSubscription((ctx) => delay(1000, ctx).finally(() => delay(5))),
    );
    await new Subscriber(slow).cancel();
    assertEquals(now(), 5);
  }));

test("onSubscription() refuses a cold flow, and says what to use", () => {
  assertThrows(
    () => onSubscription(() => {})(flowOf(1) as never),
    TypeError,
    "use onStart for a cold flow",
  );
  assertThrows(
    () => onSubscription(1 as never),
    TypeError,
    "Cannot onSubscription: action",
  );
});
