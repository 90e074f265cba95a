import { EventEmitter } from "node:events";
import { test } from "node:test";
import { WorkerPool } from "@coldflow/flow/worker";
import { assertEquals, assertMatch, assertRejects } from "@std/assert";
import { standIn } from "../tests/support/harness.ts";

/** A worker that does nothing until a test raises its events. */
class FakeWorker extends EventEmitter {
  postMessage(): void {}
  terminate(): void {}

  failAfterReady(message: string): void {
    this.emit("message", { coldflow: "ready" });
    this.emit("error", new Error(message));
  }
}

test("an idle worker's error is printed, unless work has failed with it", async () => {
  const warnings: string[] = [];
  using _console = standIn(console, "warn", (it: string) => warnings.push(it));
  const workers = [0, 1, 2].map(() => new FakeWorker());
  const unused = [...workers];
  const pool = new WorkerPool(() => unused.shift()!, { size: 3 });

  const calls = workers.map(() =>
    assertRejects(() => pool.call("any"), Error, "no configuration")
  );
  workers[0].failAfterReady("no configuration");
  await Promise.all(calls);
  workers[1].failAfterReady("no configuration");
  workers[2].failAfterReady("a stray timer");
  await pool.close();

  assertEquals(warnings.length, 1);
  assertMatch(warnings[0], /lost an idle worker.*a stray timer/);
});
