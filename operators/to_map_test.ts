import { test } from "node:test";
import { assertEquals, assertRejects } from "@std/assert";
import { flowOf, toMap } from "@coldflow/flow";

test("toMap() keeps the last value of a key", async () => {
  const entries = flowOf<[string, number]>(["a", 1], ["b", 2], ["a", 3]);
  assertEquals([...await entries.pipe(toMap())], [["a", 3], ["b", 2]]);
});

test("toMap() refuses a value that is no entry", async () => {
  await assertRejects(
    () => flowOf("ab" as never).pipe(toMap()),
    TypeError,
    'each value must be a [key, value] entry, received "ab"',
  );
});
