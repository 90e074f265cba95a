import { test } from "node:test";
import { assertEquals, assertRejects } from "@std/assert";
import { emptyFlow, flowOf, NoSuchElementError, single } from "@coldflow/flow";
import { inFakeTime } from "../tests/support/harness.ts";
import { counting } from "../tests/support/sample_flows.ts";

test("single() gives the only value, and rejects for none", async () => {
  assertEquals(await flowOf(7).pipe(single()), 7);
  await assertRejects(
    () => emptyFlow().pipe(single()),
    NoSuchElementError,
    "the flow is empty",
  );
});

test("single() rejects at a second value, once its source has closed", () =>
  inFakeTime(async () => {
    const log: unknown[] = [];
    await assertRejects(
      () => counting(log).pipe(single()),
      RangeError,
      "the flow has more than one",
    );
    assertEquals(log, [1, 2, "closed"]);
  }));
