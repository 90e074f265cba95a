import { test } from "node:test";
import { assertEquals, assertRejects } from "@std/assert";
import * as ours from "@coldflow/flow";
import { bundle } from "../../tests/packaging/bundle.ts";
import { inFakeTime } from "../../tests/support/harness.ts";

async function secondCopy(): Promise<typeof ours> {
  const options = { format: "iife", globalName: "copy" } as const;
  const code = await bundle('export * from "@coldflow/flow"', options);
  return new Function(`${code}; return copy;`)();
}

test("a flow of another copy of the library is waited for, however it ends", async () => {
  const theirs = await secondCopy();
  await inFakeTime(async (now) => {
    const source = (cleanup: () => unknown) =>
      theirs.flow<number>(async (ctx) => {
        try {
          await ctx.emit(1);
          await theirs.delay(Infinity, ctx);
        } finally {
          await theirs.delay(50).then(cleanup);
        }
      });
    for (
      const adopt of [
        ours.from,
        (it: never) => ours.flowOf(it).pipe(ours.flattenConcat()),
      ]
    ) {
      const start = now();
      const clean = adopt(source(() => {}) as never);
      const broken = adopt(source(() => Promise.reject("Cleanup")) as never);

      await assertRejects(
        () => ours.withTimeout(10, (ctx) => clean.collect(undefined, ctx)),
        ours.TimeoutError,
      );
      assertEquals(now() - start, 60);
      assertEquals(await clean.pipe(ours.first()), 1);
      assertEquals(
        await assertRejects(() => broken.pipe(ours.first())),
        "Cleanup",
      );
    }
  });
});
