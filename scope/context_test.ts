import { test } from "node:test";
import {
  assertEquals,
  assertInstanceOf,
  assertRejects,
  assertStrictEquals,
} from "@std/assert";
import { delay as stdDelay } from "@std/async";
import {
  actor,
  createScope,
  delay,
  first,
  flow,
  scope,
  withTimeout,
} from "@coldflow/flow";
import { CountingController, inFakeTime } from "../tests/support/harness.ts";

test("a context cancels the delay of @std/async, whole or spread", () =>
  inFakeTime(async (now) => {
    const reasons: unknown[] = [];
    const note = (reason: unknown): number => reasons.push(reason);
    await scope(async ({ launch }) => {
      const job = launch((ctx) =>
        Promise.all([
          stdDelay(1000, ctx).catch(note),
          stdDelay(1000, { ...ctx }).catch(note),
        ])
      );
      await delay(10);
      job.cancel("stop");
    });
    assertEquals([now(), reasons], [10, ["stop", "stop"]]);
  }));

test("a context gives one signal, however it is read", () =>
  scope((ctx) => {
    const { signal } = ctx;
    assertInstanceOf(signal, AbortSignal);
    assertStrictEquals(ctx.signal, signal);
    assertStrictEquals({ ...ctx }.signal, signal);
  }));

test("a signal first read after the cancellation is already aborted", async () => {
  let seen: unknown[] = [];
  await assertRejects(() =>
    scope((ctx) => {
      ctx.cancel("stop");
      seen = [ctx.signal.aborted, ctx.signal.reason];
    })
  );
  assertEquals(seen, [true, "stop"]);
});

test("passing a context on makes no AbortController", () =>
  inFakeTime(async () => {
    const Real = AbortController;
    let made = 0;
    globalThis.AbortController = class extends Real {
      constructor() {
        super();
        made++;
      }
    };
    try {
      await scope(({ launch }) =>
        launch((ctx) => withTimeout(5, (inner) => delay(1, inner), ctx))
      );
      assertEquals(made, 0);
      await scope(({ signal }) => signal.aborted);
      assertEquals(made, 1);
    } finally {
      globalThis.AbortController = Real;
    }
  }));

test("1,000 collections on one signal take off every listener they add", () =>
  inFakeTime(async () => {
    const controller = new CountingController();
    const source = flow<number>(async (ctx) => {
      await delay(1, ctx);
      await ctx.emit(1);
      await ctx.emit(2);
    });
    const endings = [
      () => source.collect(undefined, controller),
      () =>
        assertRejects(() =>
          source.collect(() => Promise.reject("bad"), controller)
        ),
      () => source.pipe(first(controller)),
    ];
    for (let round = 0; round < 10; round++) {
      await Promise.all(
        Array.from({ length: 100 }, (_, i) => endings[i % 3]()),
      );
    }
    assertEquals([controller.added, controller.removed], [10, 10]);
  }));

test("an abort takes the one listener off, though it settles other waits", async () => {
  const controller = new CountingController();
  const app = createScope(controller);
  const mailbox = actor(app, (ctx) => delay(Infinity, ctx));
  const sending = mailbox.send(1, controller);
  controller.abort("stop");
  assertEquals(await assertRejects(() => sending), "stop");
  assertEquals([controller.added, controller.removed], [1, 1]);
});
