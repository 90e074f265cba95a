import { test } from "node:test";
import { assertEquals } from "@std/assert";
import { emptyFlow, lastOrUndefined } from "@coldflow/flow";

test("lastOrUndefined() gives undefined for an empty flow", async () => {
  assertEquals(await emptyFlow().pipe(lastOrUndefined()), undefined);
});
