import { test } from "node:test";
import {
  assertEquals,
  assertRejects,
  assertStrictEquals,
  assertThrows,
} from "@std/assert";
import {
  createScope,
  delay,
  deriveState,
  flowOf,
  from,
  interval,
  scope,
  stateIn,
  take,
  toArray,
  whileSubscribed,
} from "@coldflow/flow";
import { inFakeTime } from "../tests/support/harness.ts";

test("stateIn() holds the initial value, then the latest, and is read-only", () =>
  inFakeTime(async () => {
    await using app = createScope();
    const state = interval(10).pipe(
      stateIn(app, { started: "eagerly", initial: undefined }),
    );
    assertEquals(state.value, undefined);
    await delay(35);
    assertThrows(() => Object.assign(state, { value: 9 }), TypeError);
    assertEquals(state.value, 2);
  }));

test("stateIn() gives a new subscriber the current state before the upstream starts", async () => {
  await using app = createScope();
  const create = () =>
    flowOf(1, 1, 2).pipe(stateIn(app, { started: "lazily", initial: 0 }));
  const heard: number[] = [];
  create().subscribe((n) => heard.push(n));
  assertEquals(heard, [0, 1, 2]);
  assertEquals(await create().pipe(take(2), toArray()), [0, 2]);
});

test("stateIn() is started by a subscriber of a derived state, but not by a read", () =>
  inFakeTime(async () => {
    await using app = createScope();
    const ticks = interval(10).pipe(
      stateIn(app, { started: whileSubscribed(), initial: -1 }),
    );
    const label = deriveState([ticks], String);
    assertEquals(label.value, "-1");
    await delay(100);
    assertEquals(await label.pipe(take(3), toArray()), ["-1", "0", "1"]);
    await delay(100);
    assertEquals(label.value, "1");
  }));

test("stateIn() takes no value after a listener has cancelled the scope", async () => {
  const app = createScope();
  const state = flowOf(1, 2, 3).pipe(
    stateIn(app, { started: "lazily", initial: 0 }),
  );
  state.subscribe((n) => n === 1 && app.cancel());
  await app.join();
  assertEquals(state.value, 1);
});

test("stateIn() fails its scope when the upstream fails", async () => {
  const failing = from(() => Promise.reject(new Error("Down")));
  await assertRejects(
    () =>
      scope((app) =>
        void failing.pipe(stateIn(app, { started: "eagerly", initial: 0 }))
      ),
    Error,
    "Down",
  );
});

test("stateIn() refuses bad arguments by name", () => {
  const call = (options: unknown) => () =>
    stateIn(createScope(), options as never);
  assertThrows(
    call({ started: "lazily" }),
    TypeError,
    "Cannot stateIn: initial must be given",
  );
  assertThrows(
    call({ started: whileSubscribed, initial: 0 }),
    TypeError,
    "Cannot stateIn: started must be",
  );
});

test("stateIn() keeps the old value itself for one that equals it", async () => {
  await using scope = createScope();
  const kept = { id: 1 };
  const state = flowOf(kept, { id: 1 }).pipe(
    stateIn(scope, {
      started: "eagerly",
      initial: { id: 0 },
      equals: (a, b) => a.id === b.id,
    }),
  );

  assertStrictEquals(state.value, kept);
});
