import { test } from "node:test";
import { assertEquals } from "@std/assert";
import { emptyFlow, flowOf, none } from "@coldflow/flow";

test("none() is true without a match", async () => {
  assertEquals(
    await flowOf(1, 2).pipe(none((n) => Promise.resolve(n > 2))),
    true,
  );
  assertEquals(await emptyFlow().pipe(none(() => true)), true);
});
