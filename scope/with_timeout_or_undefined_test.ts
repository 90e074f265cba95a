import { test } from "node:test";
import {
  delay,
  type Scope,
  TimeoutError,
  withTimeout,
  withTimeoutOrUndefined,
} from "@coldflow/flow";
import { assertEquals, assertRejects, assertThrows } from "@std/assert";
import { inFakeTime } from "../tests/support/harness.ts";

const stuck = (ctx: Scope) => delay(Infinity, ctx).finally(() => delay(50));

test("withTimeoutOrUndefined() gives the result, or undefined after the cleanup", () =>
  inFakeTime(async (now) => {
    assertEquals(await withTimeoutOrUndefined(10, () => 1), 1);
    assertEquals([await withTimeoutOrUndefined(10, stuck), now()], [
      undefined,
      60,
    ]);
  }));

test("withTimeoutOrUndefined() starts nothing when its time is already up", async () => {
  for (const ms of [0, -5]) {
    assertEquals(await withTimeoutOrUndefined(ms, () => 1), undefined);
    const signal = AbortSignal.abort("Enough");
    assertEquals(
      await assertRejects(() =>
        withTimeoutOrUndefined(ms, () => 1, { signal })
      ),
      "Enough",
    );
  }
});

test("withTimeoutOrUndefined() throws a timeout from inside", () =>
  inFakeTime(async () => {
    await assertRejects(
      () => withTimeoutOrUndefined(100, (ctx) => withTimeout(10, stuck, ctx)),
      TimeoutError,
      "10 ms",
    );
  }));

test("withTimeoutOrUndefined() throws a timeout from outside, also during its own cleanup", () =>
  inFakeTime(async () => {
    for (const ms of [100, 10]) {
      const inner = (ctx: Scope) =>
        assertRejects(
          () => withTimeoutOrUndefined(ms, stuck, ctx),
          TimeoutError,
          "20 ms",
        );
      await assertRejects(() => withTimeout(20, inner), TimeoutError, "20 ms");
    }
  }));

test("withTimeoutOrUndefined() throws a failure of the cleanup", () =>
  inFakeTime(async () => {
    const block = (ctx: Scope) =>
      stuck(ctx).catch(() => Promise.reject("Cleanup"));
    assertEquals(
      await assertRejects(() => withTimeoutOrUndefined(10, block)),
      "Cleanup",
    );
  }));

test("withTimeoutOrUndefined() checks its arguments under its own name", () => {
  assertThrows(
    () => withTimeoutOrUndefined(NaN, stuck),
    RangeError,
    "OrUndefined: ms",
  );
  assertThrows(
    () => withTimeoutOrUndefined(1, 1 as never),
    TypeError,
    "OrUndefined: block",
  );
  assertThrows(
    () => withTimeoutOrUndefined(1, stuck, 1 as never),
    TypeError,
    "OrUndefined: options",
  );
});
