import { test } from "node:test";
import { delay, flowOf, transformLatest } from "@coldflow/flow";
import { assertEquals } from "@std/assert";
import { inFakeTime } from "../tests/support/harness.ts";
import { burst, END, script, watch } from "../tests/support/scripts.ts";

test("transformLatest() keeps what a block emitted before it was cancelled", () =>
  inFakeTime(async () => {
    const states = script([[0, "a"], [10, "b"]]).pipe(
      transformLatest(async (id, context) => {
        await context.emit(`loading ${id}`);
        await delay(20, context);
        await context.emit(`loaded ${id}`);
      }),
    );
    assertEquals(await watch(states), [[0, "loading a"], [10, "loading b"], [
      30,
      "loaded b",
    ], [30, END]]);
  }));

test("transformLatest() refuses what a superseded block emits", () =>
  inFakeTime(async () => {
    const states = flowOf("a", "b").pipe(
      transformLatest(async (id, { emit }) => {
        await delay(20);
        await emit(id);
      }),
    );
    assertEquals(await watch(states), [[40, "b"], [40, END]]);
  }));

test("transformLatest() cancels the running block when the source fails", () =>
  inFakeTime(async () => {
    const error = new Error("boom");
    const states = script(burst(1), { end: 10, error }).pipe(
      transformLatest((_, context) => delay(99, context)),
    );
    assertEquals(await watch(states), [[10, error]]);
  }));
