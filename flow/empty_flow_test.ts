import { test } from "node:test";
import { assertEquals, assertRejects, assertStrictEquals } from "@std/assert";
import { emptyFlow, toArray } from "@coldflow/flow";
import { eventsOf } from "../tests/support/sample_flows.ts";

const boom = new Error("Boom");

test("emptyFlow() completes with no value", async () => {
  assertEquals(await eventsOf(emptyFlow()), []);
});

test("emptyFlow() still rejects when already aborted", async () => {
  const signal = AbortSignal.abort(boom);
  assertStrictEquals(
    await assertRejects(() => emptyFlow().pipe(toArray({ signal }))),
    boom,
  );
});
