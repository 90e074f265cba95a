import { test } from "node:test";
import { assertEquals } from "@std/assert";
import { emptyFlow, every } from "@coldflow/flow";

test("every() is true for an empty flow", async () => {
  assertEquals(await emptyFlow().pipe(every(() => false)), true);
});
