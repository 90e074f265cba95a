import { test } from "node:test";
import { assertEquals, assertStrictEquals, assertThrows } from "@std/assert";
import { derived, get } from "svelte/store";
import {
  deriveState,
  MutableSharedFlow,
  MutableStateFlow,
} from "@coldflow/flow";
import { captureReports, settle } from "../../tests/support/harness.ts";

test("read-only states cannot be written to", () => {
  const state = new MutableStateFlow(0);
  const views = [
    state.asStateFlow(),
    state.subscriptionCount,
    new MutableSharedFlow().subscriptionCount,
    deriveState([state], (n) => n),
  ];
  for (const view of views) {
    assertThrows(() => Object.assign(view, { value: 1 }), TypeError);
    assertThrows(() => state.update.call(view, () => 1), TypeError);
    assertEquals(
      ["update", "compareAndSet"].filter((name) => name in view),
      [],
    );
    assertEquals(view.value, 0);
  }
});

test("subscribe() calls its listener at once and inside each write, until unsubscribed", () => {
  const state = new MutableStateFlow(0);
  const { subscribe } = state.asStateFlow();
  const seen: number[] = [];
  const unsubscribe = subscribe((n) => seen.push(n));
  state.value = 1;
  state.value = 2;
  unsubscribe();
  state.value = 3;
  assertEquals(seen, [0, 1, 2]);
});

test("subscribe() counts one listener twice, and unsubscribing twice does no harm", () => {
  const state = new MutableStateFlow(0);
  const seen: number[] = [];
  const listener = (n: number): number => seen.push(n);
  const unsubscribe = state.subscribe(listener);
  state.subscribe(listener);
  unsubscribe();
  unsubscribe();
  state.value = 1;
  assertEquals([seen, state.subscriptionCount.value], [[0, 0, 1], 1]);
});

test("a write from a listener is told after that listener returns, and never out of order", () => {
  const state = new MutableStateFlow(0);
  const log: string[] = [];
  state.subscribe((n) => {
    if (n === 1) state.value = 2;
    log.push(`a${n}`);
  });
  state.subscribe((n) => log.push(`b${n}`));
  state.value = 1;
  assertEquals(log, ["a0", "b0", "a1", "b2", "a2"]);
});

test("listeners can pass a write along 20,000 states", () => {
  const states = Array.from({ length: 20_000 }, () => new MutableStateFlow(0));
  states.slice(1).forEach((next, i) =>
    states[i].subscribe((n) => next.value = n)
  );
  states[0].value = 7;
  assertEquals(states.at(-1)!.value, 7);
});

test("10,000 listeners can each subscribe the next before the first subscribe() returns", () => {
  const state = new MutableStateFlow(0);
  let calls = 0;
  const join = (): unknown => state.subscribe(() => ++calls < 10_000 && join());
  join();
  assertEquals([calls, state.subscriptionCount.value], [10_000, 10_000]);
});

test("a listener can subscribe one listener and unsubscribe another in mid-change", () => {
  const state = new MutableStateFlow(0);
  const log: string[] = [];
  state.subscribe((n) => {
    if (n !== 1) return;
    unsubscribe();
    state.subscribe((n) => log.push(`new${n}`));
  });
  const unsubscribe = state.subscribe((n) => log.push(`old${n}`));
  state.value = 1;
  state.value = 2;
  assertEquals(log, ["old0", "new1", "new2"]);
});

test("a listener that throws or rejects is reported, stays subscribed and harms no other", async () => {
  using reports = captureReports();
  const state = new MutableStateFlow(0);
  const seen: number[] = [];
  state.subscribe((n) => {
    throw `threw ${n}`;
  });
  state.subscribe((n) => Promise.reject(`rejected ${n}`));
  state.subscribe((n) => seen.push(n));
  state.value = 1;
  await settle();
  assertEquals(seen, [0, 1]);
  assertEquals(reports.errors, [
    "threw 0",
    "threw 1",
    "rejected 0",
    "rejected 1",
  ]);
});

test("Svelte's get() reads a state, also from a listener, and leaves no subscription", () => {
  const state = new MutableStateFlow(1);
  const trigger = new MutableStateFlow(0);
  const seen: number[] = [];
  trigger.subscribe(() => seen.push(get(state)));
  state.value = 2;
  trigger.value++;
  assertEquals([seen, state.subscriptionCount.value], [[1, 2], 0]);
});

test("Svelte's get() does not make a state wait on a thenable that it holds", async () => {
  let calls = 0;
  const query = { then: () => calls++ };
  assertStrictEquals(get(new MutableStateFlow(query)), query);
  await settle();
  assertEquals(calls, 0);
});

test("Svelte's derived() follows states with no adapter", () => {
  const price = new MutableStateFlow(3);
  const amount = new MutableStateFlow(2);
  const total = derived([price, amount.asStateFlow()], ([p, n]) => p * n);
  const seen: number[] = [];
  const unsubscribe = total.subscribe((n) => seen.push(n));
  amount.value = 5;
  price.value = 4;
  unsubscribe();
  assertEquals([seen, price.subscriptionCount.value], [[6, 15, 20], 0]);
});
