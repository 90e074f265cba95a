import { test } from "node:test";
import { assertEquals, assertThrows } from "@std/assert";
import { count, emptyFlow } from "@coldflow/flow";

test("count() gives 0 for an empty flow", async () => {
  assertEquals(await emptyFlow().pipe(count()), 0);
});

test("count() refuses a predicate instead of ignoring it", () => {
  assertThrows(
    () => count(Boolean as never),
    TypeError,
    "options must be an object, received a function",
  );
});
