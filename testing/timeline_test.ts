import { test } from "node:test";
import { assertEquals, assertRejects, assertStrictEquals } from "@std/assert";
import { delay, flow, interval, onCompletion, take } from "@coldflow/flow";
import { runTest, timeline } from "@coldflow/flow/testing";

test("timeline() counts from the start of collection to the end of cleanup", () =>
  runTest(async (t) => {
    await t.advance(1000);
    const source = interval(10).pipe(onCompletion(() => delay(5)), take(2));
    assertEquals(await source.pipe(timeline()), {
      values: [[10, 0], [20, 1]],
      end: 25,
      status: "completed",
    });
  }));

test("timeline() resolves with a failure, even undefined", () =>
  runTest(async () => {
    const source = flow(async (ctx) => {
      await ctx.emit("a");
      await delay(7, ctx);
      throw undefined;
    });
    assertEquals(await source.pipe(timeline()), {
      values: [[0, "a"]],
      end: 7,
      status: "failed",
      error: undefined,
    });
  }));

test("timeline() rejects when it is aborted", () =>
  runTest(async () => {
    const signal = AbortSignal.timeout(25);
    assertStrictEquals(
      await assertRejects(() => interval(10).pipe(timeline({ signal }))),
      signal.reason,
    );
  }));
