import { test } from "node:test";
import { assertEquals } from "@std/assert";
import { range, singleOrUndefined } from "@coldflow/flow";

test("singleOrUndefined() gives a value only if there is exactly one", async () => {
  const results = [0, 1, Infinity].map((end) =>
    range(7, 7 + end).pipe(singleOrUndefined())
  );
  assertEquals(await Promise.all(results), [undefined, 7, undefined]);
});
