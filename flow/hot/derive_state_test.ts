import { test } from "node:test";
import {
  assertEquals,
  assertRejects,
  assertStrictEquals,
  assertThrows,
} from "@std/assert";
import {
  deriveState,
  flowOf,
  MutableSharedFlow,
  MutableStateFlow,
  type StateFlow,
} from "@coldflow/flow";
import { captureReports, settle } from "../../tests/support/harness.ts";
import { Subscriber } from "../../tests/support/subscriber.ts";

test("deriveState() computes when it is read, and again only after an input changed", () => {
  const input = new MutableStateFlow(1);
  let runs = 0;
  const boxed = deriveState([input], (n) => ({ n, run: ++runs }));
  input.value = 2;
  assertEquals(boxed.value, { n: 2, run: 1 });
  new MutableStateFlow(0).value++;
  assertEquals(boxed.replayCache, [{ n: 2, run: 1 }]);
  input.value = 3;
  assertEquals(boxed.value, { n: 3, run: 2 });
});

test("deriveState() shows no inconsistent value in a diamond", async () => {
  const top = new MutableStateFlow(1);
  const left = deriveState([top], (n) => n * 10);
  const right = deriveState([deriveState([top], (n) => -n)], (n) => n * 10);
  const computed: string[] = [];
  const bottom = deriveState([left, right, top], (...values) => {
    computed.push(values.join());
    return values.join();
  });
  const peeked: string[] = [];
  const heard: string[] = [];
  left.subscribe(() => peeked.push(bottom.value));
  bottom.subscribe((value) => heard.push(value));
  const { values } = new Subscriber(bottom);
  top.value = 2;
  await settle();
  for (const seen of [computed, peeked, heard, values]) {
    assertEquals(seen, ["10,-10,1", "20,-20,2"]);
  }
});

test("deriveState() tells nobody of a change that leaves its result the same", () => {
  const input = new MutableStateFlow(1);
  const seen: boolean[] = [];
  deriveState([input], (n) => n > 2).subscribe((big) => seen.push(big));
  for (const n of [2, 3, 4]) input.value = n;
  assertEquals(seen, [false, true]);
});

test("deriveState() holds a subscription only while it has a subscriber", async () => {
  const input = new MutableStateFlow(1);
  const sum = deriveState([input, input], (a, b) => a + b);
  assertEquals([sum.value, input.subscriptionCount.value], [2, 0]);
  const subscriber = new Subscriber(sum);
  assertEquals(input.subscriptionCount.value, 1);
  await subscriber.cancel();
  assertEquals(input.subscriptionCount.value, 0);
});

test("deriveState() keeps counts right when a collector is cancelled as it joins", async () => {
  const [a, b] = [new MutableStateFlow(1), new MutableStateFlow(2)];
  const controller = new AbortController();
  const counts: number[] = [];
  a.subscriptionCount.subscribe((n) => n > 0 && controller.abort());
  b.subscriptionCount.subscribe((n) => counts.push(n));
  await assertRejects(() =>
    deriveState([a, b], Math.max).collect(undefined, controller)
  );
  assertEquals([counts, a.subscriptionCount.value], [[0], 0]);
});

test("deriveState() calls no listener that is being unsubscribed", () => {
  const [a, b] = [new MutableStateFlow(1), new MutableStateFlow(2)];
  const seen: number[] = [];
  const unsubscribe = deriveState([a, b], Math.max).subscribe((n) =>
    seen.push(n)
  );
  a.subscriptionCount.subscribe((n) => n === 0 && b.value++);
  unsubscribe();
  assertEquals([seen, b.value], [[2], 3]);
});

test("deriveState() reads through 20,000 levels, each of which uses the last twice", () => {
  const root = new MutableStateFlow(0);
  let state: StateFlow<number> = root;
  for (let i = 0; i < 20_000; i++) {
    state = deriveState([state, state], (a, b) => (a + b) / 2 + 1);
  }
  assertEquals(state.value, 20_000);
  root.value = 1;
  assertEquals(state.value, 20_001);
});

test("deriveState() gives a failure to each reader, not the writer, and recovers", async () => {
  using reports = captureReports();
  const text = new MutableStateFlow("1");
  const parsed = deriveState([text], (json) => JSON.parse(json));
  const seen: unknown[] = [];
  parsed.subscribe((value) => seen.push(value));
  const collecting = parsed.collect();
  text.value = "{";
  assertThrows(() => parsed.value, SyntaxError);
  await assertRejects(() => collecting, SyntaxError);
  text.value = "2";
  assertEquals([seen, reports.errors.length], [[1, 2], 1]);
});

test("deriveState() of no inputs is a constant", () => {
  assertEquals(new Subscriber(deriveState([], () => 1)).values, [1]);
});

test("deriveState() refuses bad arguments by name", () => {
  const state = new MutableStateFlow(0);
  assertThrows(
    () => deriveState(state as never, () => 0),
    TypeError,
    "Cannot deriveState: inputs must be an array",
  );
  for (const input of [flowOf(1), new MutableSharedFlow(), undefined]) {
    assertThrows(
      () => deriveState([input as never], () => 0),
      TypeError,
      "each input must be a StateFlow",
    );
  }
  assertThrows(
    () => deriveState([state], 1 as never),
    TypeError,
    "compute must be a function",
  );
});

test("deriveState() keeps the old value itself for a result that equals it", () => {
  const count = new MutableStateFlow(0);
  const half = deriveState([count], (n) => ({ n: n >> 1 }), {
    equals: (a, b) => a.n === b.n,
  });
  const seen: unknown[] = [];
  half.subscribe((value) => seen.push(value));
  count.value = 1;
  assertStrictEquals(half.value, seen[0]);
  count.value = 2;

  assertEquals(seen, [{ n: 0 }, { n: 1 }]);
  assertThrows(
    () => deriveState([], () => 0, { equals: 1 as never }),
    TypeError,
    "equals",
  );
});
