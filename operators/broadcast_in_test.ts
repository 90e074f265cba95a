import { test } from "node:test";
import { assertEquals, assertRejects, assertThrows } from "@std/assert";
import {
  broadcastIn,
  consumeAsFlow,
  delay,
  flow,
  flowOf,
  onEach,
  range,
  scope,
  toArray,
} from "@coldflow/flow";
import { inFakeTime, settle } from "../tests/support/harness.ts";

test("broadcastIn() collects once, from the first subscription on", () =>
  scope(async (s) => {
    const seen: number[] = [];
    const news = flowOf(1, 2, 3).pipe(
      onEach((n) => seen.push(n)),
      broadcastIn(s, { capacity: 1 }),
    );
    await settle();
    assertEquals(seen, []);
    const read = () => consumeAsFlow(news.subscribe()).pipe(toArray());
    assertEquals([...await Promise.all([read(), read()]), seen], [[1, 2, 3], [
      1,
      2,
      3,
    ], [1, 2, 3]]);
  }));

test("closing or cancelling the broadcast of broadcastIn() stops the flow", () =>
  inFakeTime(async (now) => {
    const silent = flow<number>((ctx) =>
      delay(Infinity, ctx).finally(() => delay(50))
    );
    for (const source of [silent, range(0, Infinity)]) {
      for (const end of ["close", "cancel"] as const) {
        await scope(async (s) => {
          const news = source.pipe(broadcastIn(s, { capacity: 1 }));
          const reading = consumeAsFlow(news.subscribe()).collect((_, ctx) =>
            delay(1, ctx)
          );
          await delay(5);
          news[end]();
          await (end === "close" ? reading : assertRejects(() => reading));
        });
      }
      if (source === silent) assertEquals(now(), 110);
    }
  }));

test("broadcastIn() passes a failure to its subscribers and its scope", async () => {
  let seen: unknown;
  const running = scope(async (s) => {
    const news = flow(() => Promise.reject("bad")).pipe(
      broadcastIn(s, { conflated: true }),
    );
    seen = await assertRejects(() => news.subscribe().receive());
  });
  assertEquals([await assertRejects(() => running), seen], ["bad", "bad"]);
});

test("broadcastIn() checks its arguments before it has a flow", () =>
  scope((s) => {
    assertThrows(
      () => broadcastIn({} as never, { capacity: 1 }),
      TypeError,
      "Cannot broadcastIn: scope",
    );
    assertThrows(
      () => broadcastIn(s, { capacity: 0 }),
      RangeError,
      "Cannot broadcastIn: capacity",
    );
  }));
