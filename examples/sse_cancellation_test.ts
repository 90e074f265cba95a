import { test } from "node:test";
import { assertEquals } from "@std/assert";
import { delay, flow, from } from "@coldflow/flow";
import { testCancellation } from "@coldflow/flow/testing";
import { eventHandler } from "./sse.ts";

test("the upstream and the heartbeats stop whenever the clients leave", () => {
  let running = 0;
  const upstream = flow<number>(async (ctx) => {
    running++;
    try {
      for (let n = 0;; n++) {
        await delay(100, ctx);
        await ctx.emit(n);
      }
    } finally {
      running--;
    }
  });
  return testCancellation(({ launch }) => {
    const handler = eventHandler(upstream, { heartbeat: 70 });
    launch((ctx) => from(handler().body!).collect(() => {}, ctx));
    launch(async (ctx) => {
      await delay(150, ctx);
      await from(handler().body!).collect((_, ctx) => delay(120, ctx), ctx);
    });
  }, { runFor: 400, check: () => assertEquals(running, 0) });
});
