import { test } from "node:test";
import { delay, raceOf, type Scope } from "@coldflow/flow";
import {
  assertEquals,
  assertRejects,
  assertStrictEquals,
  assertThrows,
} from "@std/assert";
import { inFakeTime } from "../tests/support/harness.ts";
import { abortAfter } from "../tests/support/sample_flows.ts";

const gives = (ms: number, value: unknown) => (ctx: Scope) =>
  delay(ms, ctx).then(() => value);
const fails = (ms: number, error: unknown) => (ctx: Scope) =>
  delay(ms, ctx).then(() => Promise.reject(error));
const loses = (cleanup: () => unknown) => (ctx: Scope) =>
  delay(Infinity, ctx).finally(cleanup);
const slowLoser = loses(() => delay(50));

test("raceOf() gives the first result or failure after the losers' cleanup", () =>
  inFakeTime(async (now) => {
    assertEquals(
      await raceOf([slowLoser, gives(20, "b"), gives(10, "a")]),
      "a",
    );
    assertEquals(now(), 60);
    assertEquals(
      await assertRejects(() =>
        raceOf([slowLoser, gives(20, "b"), fails(10, "a")])
      ),
      "a",
    );
    assertEquals(now(), 120);
  }));

test("raceOf() counts a block as ended only with its jobs", () =>
  inFakeTime(async () => {
    const parent = (ctx: Scope) => void ctx.launch(gives(20, "child"));
    assertEquals(await raceOf([parent, gives(10, "other")]), "other");
  }));

test("raceOf() starts no block after one that ends at once", async () => {
  let started = false;
  assertEquals(await raceOf([() => 1, () => started = true]), 1);
  assertEquals(started, false);
});

test("raceOf() throws a loser's failure in place of a result, and attaches it to a failure", () =>
  inFakeTime(async () => {
    const [first, cleanup] = [new Error("First"), new Error("Cleanup")];
    const loser = loses(() => Promise.reject(cleanup));
    assertStrictEquals(
      await assertRejects(() => raceOf([loser, gives(1, 1)])),
      cleanup,
    );
    assertStrictEquals(
      await assertRejects(() => raceOf([loser, fails(1, first)])),
      first,
    );
    assertEquals(Reflect.get(first, "suppressed"), [cleanup]);
  }));

test("raceOf() rejects with the reason of an abort, also during the cleanup", () =>
  inFakeTime(async (now) => {
    for (const ms of [5, 20]) {
      const racing = raceOf([slowLoser, gives(10, 1)], {
        signal: abortAfter(ms, "Enough"),
      });
      assertEquals(await assertRejects(() => racing), "Enough");
    }
    await assertRejects(() =>
      raceOf([slowLoser], { signal: AbortSignal.abort() })
    );
    assertEquals(now(), 55 + 60);
  }));

test("raceOf() checks its blocks before it starts one", () => {
  let started = false;
  assertThrows(() => raceOf([]), RangeError, "raceOf: the number of blocks");
  assertThrows(() => raceOf((() => {}) as never), TypeError, "raceOf: blocks");
  assertThrows(
    () => raceOf([() => started = true, Promise.resolve() as never]),
    TypeError,
    "each block",
  );
  assertEquals(started, false);
});
