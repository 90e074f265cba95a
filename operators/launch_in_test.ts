import { test } from "node:test";
import { assertEquals, assertRejects, assertThrows } from "@std/assert";
import { delay, flow, flowOf, launchIn, onEach, scope } from "@coldflow/flow";
import { inFakeTime } from "../tests/support/harness.ts";

test("launchIn() starts at once, and its job cancels the collection", () =>
  inFakeTime((now) =>
    scope(async (s) => {
      const seen: number[] = [];
      const job = flow<number>(async (ctx) => {
        await ctx.emit(1);
        await delay(Infinity, ctx).finally(() => delay(50));
      }).pipe(onEach((n) => seen.push(n)), launchIn(s));
      assertEquals(seen, [1]);
      await delay(10);
      await job.cancelAndJoin();
      assertEquals([now(), s.isActive], [60, true]);
    })
  ));

test("launchIn() fails its scope when the flow fails", async () => {
  const running = scope((s) =>
    flow(() => Promise.reject("bad")).pipe(launchIn(s))
  );
  assertEquals(await assertRejects(() => running), "bad");
});

test("launchIn() refuses what is no scope, and a finished one", async () => {
  assertThrows(
    () => launchIn(new AbortController() as never),
    TypeError,
    "Cannot launchIn: scope must be a Scope",
  );
  const [finished] = await scope((s) => [s]);
  assertThrows(
    () => flowOf(1).pipe(launchIn(finished)),
    Error,
    "the scope has finished",
  );
});
