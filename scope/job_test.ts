import { test } from "node:test";
import { assert, assertEquals, assertRejects, assertThrows } from "@std/assert";
import { type Context, delay, scope } from "@coldflow/flow";
import { CountingController, inFakeTime } from "../tests/support/harness.ts";

function fail(): never {
  throw "bad";
}

test("a job is no thenable, and gives its result any number of times", () =>
  inFakeTime(() =>
    scope(async ({ launch }) => {
      const job = launch((ctx) => delay(5, ctx).then(() => 7));
      assertEquals(["then" in job, job.isActive], [false, true]);
      assertEquals([await job.result(), job.isActive], [7, false]);
      job.cancel();
      assertEquals(await job.result(), 7);
    })
  ));

test("cancelling a job stops its children, but not its scope", () =>
  scope(async (s) => {
    const job = s.launch(({ launch }) => launch((ctx) => delay(Infinity, ctx)));
    job.cancel("stop");
    job.cancel("again");
    assertEquals(job.isActive, false);
    assertEquals(await assertRejects(() => job.result()), "stop");
    assert(s.isActive);
  }));

test("cancelAndJoin() waits for the cleanup", () =>
  inFakeTime((now) =>
    scope(async ({ launch }) => {
      await launch((ctx) => delay(Infinity, ctx).finally(() => delay(50)))
        .cancelAndJoin();
      assertEquals(now(), 50);
    })
  ));

test("an abort ends join() and result(), and leaves the job running", () =>
  scope(async ({ launch }) => {
    const controller = new CountingController();
    const job = launch((ctx) => delay(Infinity, ctx));
    const waits = [job.join(controller), job.result(controller)];
    controller.abort("stop");
    assertEquals(
      await Promise.all(waits.map((it) => assertRejects(() => it))),
      ["stop", "stop"],
    );
    assertEquals([job.isActive, controller.listeners], [true, 0]);
    job.cancel();
  }));

test("result() claims a supervised failure, and join() does not", async () => {
  const errors: unknown[] = [];
  await scope(async ({ launch }) => {
    assertEquals(await assertRejects(() => launch(fail).result()), "bad");
    await launch(() => Promise.reject("joined")).join();
  }, { supervisor: true, onError: (error) => errors.push(error) });
  assertEquals(errors, ["joined"]);
});

test("a result() that was aborted claims no failure", () =>
  inFakeTime(async () => {
    const errors: unknown[] = [];
    await scope(async ({ launch }) => {
      const controller = new AbortController();
      const waiting = launch(() => delay(5).then(() => Promise.reject("slow")))
        .result(controller);
      controller.abort();
      await assertRejects(() => waiting);
      await assertRejects(() => launch(fail).result(controller));
    }, { supervisor: true, onError: (error) => errors.push(error) });
    assertEquals(errors, ["bad", "slow"]);
  }));

test("status is active while only a child runs, and then completed", () =>
  inFakeTime(() =>
    scope(async ({ launch }) => {
      const job = launch((parent) =>
        void parent.launch((ctx) => delay(10, ctx))
      );
      assertEquals(job.status, "active");
      await job.join();
      job.cancel();
      assertEquals(job.status, "completed");
    })
  ));

test("status is cancelling until the cleanup ends, and then tells how it went", () =>
  inFakeTime(() =>
    scope(async ({ launch }) => {
      const slow = (ctx: Context) =>
        delay(Infinity, ctx).finally(() => delay(50));
      const jobs = [
        launch(slow),
        launch((ctx) => slow(ctx).catch(() => Promise.reject("Cleanup"))),
        launch((ctx) => {
          ctx.launch(slow);
          throw "Failure";
        }),
      ];
      jobs[0].cancel();
      jobs[1].cancel();
      await delay(49);
      assertEquals(jobs.map((job) => job.status), Array(3).fill("cancelling"));
      await delay(2);
      assertEquals(jobs.map((job) => job.status), [
        "cancelled",
        "failed",
        "failed",
      ]);
    }, { supervisor: true, onError() {} })
  ));

test("launch() checks a name, but serves as the callback of a collection", () =>
  scope(({ launch }) => {
    let runs = 0;
    const block = () => runs++;
    [block].map(launch);
    Array.from([block], launch);
    new Set([block]).forEach(launch as never);
    new Map([["key", block]]).forEach(launch as never);
    assertThrows(
      () => launch(block, "name" as never),
      TypeError,
      "launch: options",
    );
    assertThrows(
      () => launch(block, { name: 1 as never }),
      TypeError,
      "launch: name",
    );
    assertEquals(runs, 4);
  }));
