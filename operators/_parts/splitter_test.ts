import { test } from "node:test";
import { assertEquals, assertRejects, assertStrictEquals } from "@std/assert";
import * as f from "@coldflow/flow";

test("tee() keeps a failure of its source that comes just as the last branch leaves", async () => {
  const [first, cleanup] = [new Error("First"), new Error("Cleanup")];
  const source = f.flow<number>(async ({ emit }) => {
    await emit(1);
    throw cleanup;
  });
  const error = await assertRejects(() =>
    source.pipe(f.tee({
      a: (it) =>
        it.collect(() => {
          throw first;
        }),
      b: (it) => it.pipe(f.conflate(), f.first()),
    }))
  );

  assertStrictEquals(error, first);
  assertEquals(Object(error).suppressed, [cleanup]);
});
