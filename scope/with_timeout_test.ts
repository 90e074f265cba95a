import { test } from "node:test";
import { assert, assertEquals, assertRejects, assertThrows } from "@std/assert";
import { delay, scope, TimeoutError, withTimeout } from "@coldflow/flow";
import { inFakeTime } from "../tests/support/harness.ts";

test("withTimeout() gives a result that comes in time, and clears its timer", () =>
  inFakeTime(async (now) => {
    assertEquals(
      await withTimeout(100, (ctx) => delay(99, ctx).then(() => "ok")),
      "ok",
    );
    assertEquals(now(), 99);
  }));

test("withTimeout() rejects only after the cleanup of its block and jobs", () =>
  inFakeTime(async (now) => {
    const error = await assertRejects(
      () =>
        withTimeout(
          100,
          ({ launch }) =>
            launch((ctx) => delay(1000, ctx).finally(() => delay(50))),
        ),
      TimeoutError,
      "Timed out after 100 ms",
    );
    assertEquals([error.name, now()], ["TimeoutError", 150]);
  }));

test("withTimeout() rejects even if its block ignores the signal and returns", () =>
  inFakeTime(async (now) => {
    await assertRejects(() => withTimeout(10, () => delay(30)), TimeoutError);
    assertEquals(now(), 30);
  }));

test("an uncaught timeout in a job fails the scope and cancels its siblings", () =>
  inFakeTime(async (now) => {
    let sibling: AbortSignal | undefined;
    await assertRejects(() =>
      scope(({ launch }) => {
        launch((ctx) => delay(1000, { signal: sibling = ctx.signal }));
        launch((ctx) => withTimeout(10, (inner) => delay(1000, inner), ctx));
      }), TimeoutError);
    assertEquals([sibling?.aborted, now()], [true, 10]);
  }));

test("a caught timeout leaves the enclosing scope active", () =>
  inFakeTime(() =>
    scope(async (ctx) => {
      await assertRejects(
        () => withTimeout(10, (inner) => delay(20, inner), ctx),
        TimeoutError,
      );
      assert(ctx.isActive);
    })
  ));

test("the shorter of two nested timeouts is the one thrown", () =>
  inFakeTime(async () => {
    const nested = (outer: number, inner: number) => () =>
      withTimeout(
        outer,
        (a) => withTimeout(inner, (b) => delay(Infinity, b), a),
      );
    await assertRejects(nested(10, 20), TimeoutError, "after 10 ms");
    await assertRejects(nested(30, 20), TimeoutError, "after 20 ms");
  }));

test("a failure in the cleanup replaces the TimeoutError", () =>
  inFakeTime(async () => {
    const failing = withTimeout(
      10,
      (ctx) => delay(20, ctx).finally(() => Promise.reject("cleanup")),
    );
    assertEquals(await assertRejects(() => failing), "cleanup");
  }));

test("withTimeout() rejects with the reason of an abort, however slow the cleanup", () =>
  inFakeTime(async () => {
    const controller = new AbortController();
    const waiting = withTimeout(
      10,
      (ctx) => delay(20, ctx).finally(() => delay(50)),
      controller,
    );
    controller.abort("stop");
    assertEquals(await assertRejects(() => waiting), "stop");
  }));

test("withTimeout(0) never starts its block, and Infinity never expires", () =>
  inFakeTime(async () => {
    let started = false;
    await assertRejects(
      () => withTimeout(0, () => started = true),
      TimeoutError,
    );
    assertEquals(started, false);
    assertEquals(
      await withTimeout(Infinity, (ctx) => delay(2 ** 33, ctx).then(() => 1)),
      1,
    );
  }));

test("withTimeout() checks its arguments", () => {
  assertThrows(
    () => withTimeout(NaN, () => {}),
    RangeError,
    "Cannot withTimeout: ms",
  );
  assertThrows(
    () => withTimeout(1, null as never),
    TypeError,
    "block must be a function",
  );
});
