import { test } from "node:test";
import { assertEquals } from "@std/assert";
import { emptyFlow, flowOf, fold } from "@coldflow/flow";

test("fold() goes from left to right, and gives the initial value for an empty flow", async () => {
  const joined = fold(
    ">",
    (all, n: number) => n % 2 ? all + n : Promise.resolve(all + n),
  );
  assertEquals(await flowOf(1, 2, 3).pipe(joined), ">123");
  assertEquals(await emptyFlow().pipe(joined), ">");
});
