import { test } from "node:test";
import {
  assertEquals,
  assertRejects,
  assertStrictEquals,
  assertThrows,
} from "@std/assert";
import {
  createScope,
  deriveState,
  first,
  MutableStateFlow,
  take,
  takeUntil,
  toArray,
} from "@coldflow/flow";
import { settle } from "../../tests/support/harness.ts";
import {
  assertLeavesNothing,
  trackCollection,
} from "../../tests/support/leaks.ts";
import { Subscriber } from "../../tests/support/subscriber.ts";

test("MutableStateFlow gives a collector its value at once, and later the latest", async () => {
  const state = new MutableStateFlow<unknown>(undefined);
  const subscriber = new Subscriber(state);
  state.value = 1;
  state.value = null;
  assertEquals(subscriber.values, [undefined]);
  await settle();
  assertEquals(subscriber.values, [undefined, null]);
  assertEquals(state.replayCache, [null]);
});

test("a slow collector of a state skips to the latest value, and never gets one twice running", async () => {
  const state = new MutableStateFlow(0);
  const slow = new Subscriber(state, "slow");
  for (const writes of [[1, 2], [3, 2]]) {
    for (const n of writes) {
      state.value = n;
      await settle();
    }
    slow.resume();
    await settle();
  }
  assertEquals(slow.values, [0, 2]);
});

test("MutableStateFlow compares with Object.is by default", () => {
  const state = new MutableStateFlow(NaN);
  const seen: number[] = [];
  state.subscribe((n) => seen.push(n));
  for (const n of [NaN, 0, 0, -0]) state.value = n;
  assertEquals(seen, [NaN, 0, -0]);
});

test("MutableStateFlow keeps its value when equals says a write changes nothing", () => {
  const initial = { id: 1 };
  const state = new MutableStateFlow(initial, {
    equals: (a, b) => a.id === b.id,
  });
  state.value = { id: 1 };
  assertStrictEquals(state.value, initial);
  assertEquals(state.compareAndSet({ id: 9 }, { id: 2 }), false);
  assertEquals(state.compareAndSet({ id: 1 }, { id: 3 }), true);
  assertEquals(state.value, { id: 3 });
});

test("a value that equals says differs from itself is delivered once for each write", async () => {
  const state = new MutableStateFlow("same", { equals: () => false });
  const controller = new AbortController();
  const values = state.pipe(takeUntil(controller.signal), take(9), toArray());
  state.value = "same";
  await settle();
  controller.abort();
  assertEquals(await values, ["same", "same"]);
});

test("what update() or equals throws goes to the writer, and changes nothing", () => {
  const fail = (): never => {
    throw new Error("No");
  };
  const state = new MutableStateFlow(1, { equals: fail });
  assertThrows(() => state.update(fail), Error, "No");
  assertThrows(() => state.value = 2, Error, "No");
  assertEquals(state.value, 1);
});

test("collectors of a state all end at 2 when one writes 2 on seeing 1", async () => {
  const state = new MutableStateFlow(0);
  const a: number[] = [];
  const before = new Subscriber(state);
  state.collect((n) => {
    a.push(n);
    if (n === 1) state.update((n) => n + 1);
  });
  const behind = new Subscriber(state);
  state.value = 1;
  await settle();
  assertEquals([before.values, a, behind.values], [[0, 1, 2], [0, 1, 2], [
    0,
    2,
  ]]);
});

test("a collector of a state can write its own next value 50,000 times", () => {
  const state = new MutableStateFlow(0);
  state.collect((n) => n < 50_000 && state.value++);
  assertEquals(state.value, 50_000);
});

test("10,000 collectors of a state can each start the next", async () => {
  const state = new MutableStateFlow(0);
  let started = 0;
  const join = (): void =>
    void state.collect(() => ++started < 10_000 && join());
  join();
  await settle();
  assertEquals(state.subscriptionCount.value, 10_000);
});

test("a collector of a state that throws harms no other", async () => {
  const state = new MutableStateFlow(0);
  const failing = state.collect((n) => {
    if (n === 1) throw new Error("Broken");
  });
  const other = new Subscriber(state);
  state.value = 1;
  await assertRejects(() => failing, Error, "Broken");
  assertEquals([other.values, state.subscriptionCount.value], [[0, 1], 1]);
});

test("a collector of a state gets nothing after an abort, though a write came first", async () => {
  const state = new MutableStateFlow(0);
  const subscriber = new Subscriber(state);
  state.value = 1;
  await subscriber.cancel();
  assertEquals(subscriber.values, [0]);
});

test("collectors, listeners and derived states that come and go leave nothing in a state", async () => {
  const state = new MutableStateFlow(0);
  const app = createScope();
  await assertLeavesNothing(async (track) => {
    const derived = deriveState([state], track((n) => -n));
    const unsubscribe = derived.subscribe(track(() => {}));
    state.value++;
    unsubscribe();
    await state.pipe(trackCollection(track), first(app));
  });
  assertEquals([state.subscriptionCount.value, app.isActive], [0, true]);
});

test("MutableStateFlow refuses bad arguments by name", () => {
  assertThrows(
    () => new MutableStateFlow(0, { equals: true as never }),
    TypeError,
    "Cannot create MutableStateFlow: equals must be a function, received true",
  );
  const state = new MutableStateFlow(0);
  assertThrows(
    () => state.update(1 as never),
    TypeError,
    "Cannot update: change",
  );
  assertThrows(
    () => state.subscribe({} as never),
    TypeError,
    "Cannot subscribe: listener",
  );
});
