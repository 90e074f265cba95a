import { test } from "node:test";
import { assertEquals, assertRejects } from "@std/assert";
import { emptyFlow, flowOf, last, NoSuchElementError } from "@coldflow/flow";

test("last() tells an empty flow from one that ends in undefined", async () => {
  assertEquals(await flowOf(1, undefined).pipe(last()), undefined);
  await assertRejects(
    () => emptyFlow().pipe(last()),
    NoSuchElementError,
    "the flow is empty",
  );
});
