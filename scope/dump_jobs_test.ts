import { test } from "node:test";
import {
  Channel,
  createScope,
  delay,
  dumpJobs,
  flow,
  merge,
  MutableStateFlow,
  produce,
  raceOf,
  RateLimiter,
  type Scope,
  scope,
  Semaphore,
  timer,
  toArray,
} from "@coldflow/flow";
import { assert, assertEquals, assertThrows } from "@std/assert";
import { inFakeTime, settle } from "../tests/support/harness.ts";

const forever = (ctx: Scope) => delay(Infinity, ctx);
const linesOf = (root: Scope) => dumpJobs(root).split("\n");

test("dumpJobs() shows jobs, scopes and collections with their waits", () =>
  inFakeTime(async () => {
    await using app = createScope();
    const [semaphore, limiter] = [
      new Semaphore(1),
      new RateLimiter(1, Infinity),
    ];
    semaphore.tryAcquire();
    limiter.tryAcquire();
    app.launch(() => {}, { name: "done" });
    const first = app.launch(forever);
    app.launch((ctx) => first.join(ctx));
    app.launch((ctx) => merge(timer(5), timer(5)).pipe(toArray(ctx)), {
      name: "report",
    });
    app.launch(function nested(ctx) {
      return scope(
        (ctx) =>
          raceOf([
            (ctx) => semaphore.acquire(ctx),
            (ctx) => limiter.acquire(ctx),
          ], ctx),
        ctx,
      );
    });
    produce(app, ({ send }) => send(1));
    assertEquals(linesOf(app), [
      "scope",
      "  job forever: waits for delay(Infinity)",
      "  a job: waits for job forever",
      "  job report",
      "    toArray: waits for delay(5) (2 times), receive",
      "  job nested",
      "    scope",
      "      raceOf",
      "        a job: waits for a permit of a Semaphore",
      "        a job: waits for a turn of a RateLimiter",
      "  job produce: waits for send",
    ]);
  }));

test("dumpJobs() shows what is cancelled until it has cleaned up", () =>
  inFakeTime(async () => {
    const app = createScope();
    const slow = flow((ctx) =>
      new Channel().receive(ctx).finally(() => delay(50))
    );
    app.launch((ctx) => slow.collect(undefined, ctx), { name: "reader" });
    app.launch(() => delay(10), { name: "deaf" });
    assertEquals(
      linesOf(app)[3],
      "  job deaf: runs, or waits outside the library or without its context",
    );
    app.cancel();
    await settle();
    assertEquals(linesOf(app), [
      "scope (cancelling)",
      "  job reader (cancelling)",
      "    collect (cancelling): is cleaning up, or ignores its signal",
      "  job deaf (cancelling): is cleaning up, or ignores its signal",
    ]);
    await app[Symbol.asyncDispose]();
    assertEquals(dumpJobs(app), "scope (ended)");
  }));

test("dumpJobs() tells of no wait in a scope with nothing to do", () => {
  assertEquals(dumpJobs(createScope()), "scope");
  assertThrows(() => dumpJobs({} as never), TypeError, "dumpJobs: scope");
});

test("dumpJobs() works at any depth, in a text of linear size", async () => {
  await using app = createScope();
  let depth = 0;
  app.launch(async function nest(ctx) {
    await undefined;
    ctx.launch(++depth < 20_000 ? nest : forever);
  });
  await settle();
  const lines = linesOf(app);
  assertEquals(
    lines.at(-1)!.trim(),
    "[20001] job forever: waits for delay(Infinity)",
  );
  assert(lines.length === 20_002 && lines.every((line) => line.length < 120));
});

test("dumpJobs() does not blame the source while the collector is busy", async () => {
  await using app = createScope();
  for (const source of [merge(timer(0)), new MutableStateFlow(0)]) {
    await new Promise((isBusy) =>
      app.launch((job) =>
        source.collect((_, ctx) => (isBusy(true), delay(Infinity, ctx)), job)
      )
    );
    assertEquals(linesOf(app).at(-1), "    collect: waits for delay(Infinity)");
  }
});
