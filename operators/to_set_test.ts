import { test } from "node:test";
import { assertEquals } from "@std/assert";
import { flowOf, toSet } from "@coldflow/flow";

test("toSet() keeps values in the order that they first came", async () => {
  assertEquals([...await flowOf(2, 1, 2).pipe(toSet())], [2, 1]);
});
