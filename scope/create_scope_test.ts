import { test } from "node:test";
import { assertEquals, assertRejects, assertThrows } from "@std/assert";
import { createScope, delay, type Job } from "@coldflow/flow";
import { collectGarbage } from "../tests/support/gc.ts";
import {
  captureReports,
  CountingController,
  inFakeTime,
} from "../tests/support/harness.ts";

test("await using cancels a scope's jobs, and waits for their cleanup", () =>
  inFakeTime(async (now) => {
    let job: Job;
    {
      await using app = createScope();
      job = app.launch((ctx) => delay(Infinity, ctx).finally(() => delay(50)));
    }
    assertEquals([job.isActive, now()], [false, 50]);
  }));

test("createScope() outlives its jobs, and join() waits for those that run", () =>
  inFakeTime(async (now) => {
    await using app = createScope();
    await app.join();
    for (const end of [10, 20]) {
      app.launch((ctx) => delay(10, ctx));
      await app.join();
      assertEquals([now(), app.isActive], [end, true]);
    }
  }));

test("a scope's join() rejects on its own abort only", async () => {
  const app = createScope();
  app.launch((ctx) => delay(Infinity, ctx));
  assertEquals(
    await assertRejects(() => app.join({ signal: AbortSignal.abort("late") })),
    "late",
  );
  const joining = app.join();
  app.cancel();
  await joining;
});

test("a job's failure cancels a created scope, and is reported once", async () => {
  using reports = captureReports();
  await using app = createScope();
  app.launch((ctx) => delay(Infinity, ctx));
  app.launch(() => Promise.reject("bad"));
  await app.join();
  assertEquals([app.isActive, reports.errors], [false, ["bad"]]);
});

test("a failure that result() asked for is not reported", async () => {
  using reports = captureReports();
  await using app = createScope();
  assertEquals(
    await assertRejects(() => app.launch(() => Promise.reject("bad")).result()),
    "bad",
  );
  await app.join();
  assertEquals([app.isActive, reports.errors], [false, []]);
});

test("a created supervisor stays active, and its onError may launch again", async () => {
  const log: unknown[] = [];
  await using app: ReturnType<typeof createScope> = createScope({
    supervisor: true,
    onError: (error) => app.launch(() => log.push(error)),
  });
  app.launch(() => Promise.reject("bad"));
  await app.join();
  assertEquals([app.isActive, log], [true, ["bad"]]);
});

test("a failure during disposal reaches onError before disposal ends", async () => {
  const errors: unknown[] = [];
  {
    await using app = createScope({ onError: (error) => errors.push(error) });
    app.launch((ctx) =>
      delay(Infinity, ctx).finally(() => Promise.reject("cleanup"))
    );
  }
  assertEquals(errors, ["cleanup"]);
});

test("createScope() follows its signal, also one that is already aborted", async () => {
  const controller = new AbortController();
  await using app = createScope(controller);
  const job = app.launch((ctx) => delay(Infinity, ctx));
  controller.abort("stop");
  assertEquals(await assertRejects(() => job.result()), "stop");
  await using late = createScope(controller);
  assertEquals(
    await assertRejects(() => late.launch(() => 1).result()),
    "stop",
  );
});

test("a disposed scope leaves its signal, refuses jobs and can be disposed of again", async () => {
  const controller = new CountingController();
  await using app = createScope(controller);
  {
    await using _same = app;
  }
  assertEquals([controller.added, controller.removed], [1, 1]);
  assertThrows(() => app.launch(() => {}), Error, "the scope has finished");
});

test("a long-lived scope lets go of the jobs that have ended", async () => {
  await using app = createScope();
  const launchOne = (): WeakRef<object> => {
    const result = {};
    app.launch(() => Promise.resolve(result));
    return new WeakRef(result);
  };
  const result = launchOne();
  await collectGarbage();
  assertEquals([result.deref(), app.isActive], [undefined, true]);
});
