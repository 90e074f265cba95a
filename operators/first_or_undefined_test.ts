import { test } from "node:test";
import { assertEquals } from "@std/assert";
import { emptyFlow, firstOrUndefined, range } from "@coldflow/flow";

test("firstOrUndefined() gives the first value, or undefined for none", async () => {
  assertEquals(await range(5, Infinity).pipe(firstOrUndefined()), 5);
  assertEquals(await emptyFlow().pipe(firstOrUndefined()), undefined);
});
