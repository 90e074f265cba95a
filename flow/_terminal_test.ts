import { test } from "node:test";
import { assertEquals, assertRejects, assertStrictEquals } from "@std/assert";
import { filter, first, flowOf, last, single, toArray } from "@coldflow/flow";

const boom = new Error("Boom");

test("a terminal that an abort cut short does not call the flow empty", async () => {
  for (const terminal of [first, last, single]) {
    const controller = new AbortController();
    const collecting = flowOf(1).pipe(
      filter(() => controller.abort(boom)),
      terminal(controller),
    );
    assertStrictEquals(await assertRejects(() => collecting), boom);
  }
});

test("a terminal heeds an abort that came after it was made", async () => {
  const controller = new AbortController();
  const terminal = toArray(controller);
  assertEquals(await flowOf(1).pipe(terminal), [1]);
  controller.abort(boom);
  assertStrictEquals(await assertRejects(() => flowOf(1).pipe(terminal)), boom);
});
