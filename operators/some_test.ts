import { test } from "node:test";
import { assertEquals } from "@std/assert";
import { emptyFlow, flowOf, some } from "@coldflow/flow";

test("some() is false without a match", async () => {
  assertEquals(
    await flowOf(1, 2).pipe(some((n) => Promise.resolve(n > 2))),
    false,
  );
  assertEquals(await emptyFlow().pipe(some(() => true)), false);
});
