import { test } from "node:test";
import { assertEquals } from "@std/assert";
import { find, range } from "@coldflow/flow";

test("find() gives the first match, or undefined", async () => {
  assertEquals(await range(0, Infinity).pipe(find((n) => n > 2)), 3);
  assertEquals(await range(0, 2).pipe(find((n) => n > 2)), undefined);
});
