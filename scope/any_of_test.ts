import { test } from "node:test";
import { anyOf, delay, type Scope } from "@coldflow/flow";
import { assertEquals, assertRejects, assertThrows } from "@std/assert";
import { captureReports, inFakeTime } from "../tests/support/harness.ts";
import { abortAfter } from "../tests/support/sample_flows.ts";

/** A block that ends as `end` does, after `ms`. */
const after = (ms: number, end: (ctx: Scope) => unknown) => (ctx: Scope) =>
  delay(ms, ctx).then(() => end(ctx));
const fail = (error: unknown) => () => Promise.reject(error);
const cleansUp = (cleanup: () => unknown) => (ctx: Scope) =>
  delay(Infinity, ctx).finally(cleanup);

test("anyOf() gives the first success after the losers' cleanup, and drops earlier failures", () =>
  inFakeTime(async (now) => {
    using reports = captureReports();
    const result = await anyOf([
      () => JSON.parse(""),
      after(5, fail("early")),
      cleansUp(() => delay(50)),
      after(20, () => "slow"),
      after(10, () => "fast"),
    ]);
    assertEquals([result, now(), reports.errors], ["fast", 60, []]);
  }));

test("anyOf() throws every error in the order of the blocks if none succeeds", () =>
  inFakeTime(async () => {
    const { errors } = await assertRejects(() =>
      anyOf([
        after(30, fail("a")),
        after(20, (ctx) => ctx.cancel("b")),
        (ctx) => void ctx.launch(after(10, fail("c"))),
        fail(undefined),
      ]), AggregateError);
    assertEquals(errors, ["a", "b", "c", undefined]);
  }));

test("anyOf() drops an earlier failure whose block is still cleaning up", () =>
  inFakeTime(async (now) => {
    const failsSlowly = (ctx: Scope) => {
      ctx.launch(cleansUp(() => delay(50)));
      throw new Error("Early");
    };
    assertEquals(await anyOf([failsSlowly, after(10, () => 1)]), 1);
    assertEquals(now(), 50);
  }));

test("anyOf() throws the failures that follow a success or an abort", () =>
  inFakeTime(async () => {
    for (const ms of [5, 20]) {
      const [first, second] = [new Error("First"), new Error("Second")];
      const thrown = await assertRejects(() =>
        anyOf([
          fail("early"),
          cleansUp(fail(first)),
          cleansUp(() => delay(30).then(fail(second))),
          after(10, () => 1),
        ], { signal: abortAfter(ms, "Enough") })
      ) as { suppressed?: unknown };
      assertEquals([thrown, thrown.suppressed], [first, [second]]);
    }
  }));

test("anyOf() rejects with the reason of an abort", () =>
  inFakeTime(async () => {
    const blocks = [fail("early"), cleansUp(() => delay(50))];
    for (const signal of [abortAfter(5, "No"), AbortSignal.abort("No")]) {
      assertEquals(await assertRejects(() => anyOf(blocks, { signal })), "No");
    }
  }));

test("anyOf() starts no block after one that succeeds at once", async () => {
  let started = false;
  assertEquals(await anyOf([() => 1, () => started = true]), 1);
  assertEquals(started, false);
});

test("anyOf() checks its blocks at the call", () => {
  assertThrows(() => anyOf([]), RangeError, "anyOf: the number of blocks");
  assertThrows(
    () => anyOf([Promise.resolve() as never]),
    TypeError,
    "each block",
  );
});
