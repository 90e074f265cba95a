import { test } from "node:test";
import { assertEquals, assertRejects } from "@std/assert";
import { emptyFlow, flowOf, NoSuchElementError, reduce } from "@coldflow/flow";

test("reduce() starts from the first value, and rejects for an empty flow", async () => {
  const difference = reduce<number>((total, n) => total - n);
  assertEquals(await flowOf(9, 1, 2).pipe(difference), 6);
  assertEquals(await flowOf(9).pipe(difference), 9);
  await assertRejects(
    () => emptyFlow().pipe(difference),
    NoSuchElementError,
    "Cannot reduce: the flow is empty",
  );
});
