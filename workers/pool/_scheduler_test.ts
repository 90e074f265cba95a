import { EventEmitter } from "node:events";
import { test } from "node:test";
import { WorkerPool } from "@coldflow/flow/worker";
import { assertEquals, assertMatch, assertRejects } from "@std/assert";
import { failureOf } from "../../tests/support/bridge_probes.ts";
import { settle, standIn } from "../../tests/support/harness.ts";
import type { Message } from "../ports/_protocol.ts";

/** A worker that does nothing until a test raises its events. */
class FakeWorker extends EventEmitter {
  readonly #calls: { id: number; inputs: unknown[] }[] = [];

  postMessage(message: Message): void {
    if (message.coldflow === "wrapped") [message] = message.set;
    if (message.coldflow === "call") this.#calls.push(message);
  }

  terminate(): void {}

  becomeReady(): void {
    this.emit("message", { coldflow: "ready" });
  }

  async fail(message: string): Promise<void> {
    const isTerminated = new Promise<void>((resolve) =>
      this.terminate = resolve
    );
    this.emit("error", new Error(message));
    await isTerminated;
    await settle();
  }

  /** Answers each call with its input, until no more come. */
  echo(): void {
    for (let call; (call = this.#calls.shift());) {
      this.emit("message", {
        coldflow: "results",
        id: call.id,
        values: call.inputs,
      });
    }
  }
}

function fakePool(size: number, canSpawn = (_count: number) => true) {
  const workers: FakeWorker[] = [];
  const warnings: string[] = [];
  const printing = standIn(console, "warn", (it: string) => warnings.push(it));
  const pool = new WorkerPool(() => {
    if (!canSpawn(workers.length)) throw new Error("no more threads");
    return workers[workers.push(new FakeWorker()) - 1];
  }, { size, grace: 0 });
  return {
    pool,
    workers,
    warnings,
    echoes: (...inputs: number[]) =>
      Promise.all(inputs.map((n) => pool.call("echo", n))),
    async [Symbol.asyncDispose]() {
      using _ = printing;
      await pool.close();
    },
  };
}

test("an idle worker's error is printed, unless work has failed with it", async () => {
  await using rig = fakePool(2);
  const { pool, workers, warnings } = rig;
  const failing = assertRejects(
    () => pool.call("any"),
    Error,
    "no configuration",
  );
  await workers[0].fail("no configuration");
  await failing;

  for (const message of ["no configuration", "a stray timer"]) {
    const controller = new AbortController();
    const call = failureOf(pool.call("any", 0, controller));
    controller.abort();
    await call;
    workers.at(-1)!.becomeReady();
    await workers.at(-1)!.fail(message);
  }
  assertEquals(warnings.length, 1);
  assertMatch(warnings[0], /lost an idle worker.*a stray timer/);
});

test("a busy worker serves the calls that waited for one that cannot load", async () => {
  await using rig = fakePool(2);
  const { workers, warnings } = rig;
  const results = rig.echoes(1, 2, 3);
  workers[0].becomeReady();
  await workers[1].fail("out of handles");
  const more = rig.echoes(4);
  workers[0].echo();
  assertEquals([await results, await more, workers.length], [
    [1, 2, 3],
    [4],
    2,
  ]);
  assertMatch(warnings.join(), /could not start.*out of handles/);

  // Work that comes to an idle pool has it try again.
  const later = rig.echoes(5, 6);
  assertEquals(workers.length, 3);
  workers[0].echo();
  assertEquals(await later, [5, 6]);
});

test("a pool that is never idle tries to grow again after a while", async () => {
  let time = 0;
  using _clock = standIn(performance, "now", () => time);
  await using rig = fakePool(2);
  const results = [rig.echoes(1, 2)];
  rig.workers[0].becomeReady();
  await rig.workers[1].fail("out of handles");
  time = 5000;
  results.push(rig.echoes(3));
  assertEquals(rig.workers.length, 3);
  rig.workers[0].echo();
  assertEquals(await Promise.all(results), [[1, 2], [3]]);
});

test("calls wait for a worker that is still loading when another fails", async () => {
  await using rig = fakePool(2);
  const results = rig.echoes(1, 2);
  await rig.workers[0].fail("the file is locked");
  rig.workers[1].becomeReady();
  rig.workers[1].echo();
  assertEquals([await results, rig.workers.length], [[1, 2], 2]);
});

test("a spawn that throws fails no call while another worker is left", async () => {
  await using rig = fakePool(3, (count) => count === 0);
  const results = rig.echoes(1, 2, 3);
  rig.workers[0].becomeReady();
  rig.workers[0].echo();
  assertEquals(await results, [1, 2, 3]);
});

test("the waiting calls fail when the last worker cannot load", async () => {
  await using rig = fakePool(2);
  const failing = assertRejects(() => rig.echoes(1, 2, 3), Error, "no script");
  for (const worker of rig.workers) await worker.fail("no script");
  await failing;
  assertEquals([rig.workers.length, rig.warnings], [2, []]);
});
