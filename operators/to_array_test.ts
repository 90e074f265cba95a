import { test } from "node:test";
import { assertEquals } from "@std/assert";
import { emptyFlow, toArray } from "@coldflow/flow";

test("toArray() gives a new array for each collection", async () => {
  const terminal = toArray<number>();
  (await emptyFlow().pipe(terminal)).push(1);
  assertEquals(await emptyFlow().pipe(terminal), []);
});
