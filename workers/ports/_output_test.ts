import { versions } from "node:process";
import { test } from "node:test";
import { flowOf } from "@coldflow/flow";
import { connectFlows, WorkerPool } from "@coldflow/flow/worker";
import { assertEquals } from "@std/assert";
import { failureOf } from "../../tests/support/bridge_probes.ts";
import type { handlers } from "../../tests/workers/pool_handlers.ts";
import { spawnNodeWorker } from "../../tests/workers/pools.ts";

type Pool = WorkerPool<typeof handlers>;

// On the others, a worker's console writes to the process itself.
const onlyNode = { skip: Boolean(versions.deno || versions.bun) };
const LINES = Array.from({ length: 200 }, (_, n) => `${n}\n`).join("");

function spawnCaptured() {
  return spawnNodeWorker("pool_worker.ts", { stdout: true, stderr: true });
}

test(
  "what a handler has printed is here when its work settles",
  onlyNode,
  async () => {
    const worker = spawnCaptured();
    let printed = "";
    worker.stdout.on("data", (text) => printed += text);
    worker.stderr.on("data", (text) => printed += text);
    await using pool: Pool = new WorkerPool(() => worker, { size: 1 });
    const ways = [
      () => pool.call("print", 200),
      () => failureOf(pool.call("printErrorsAndFail", 200)),
      () => flowOf(200).pipe(pool.map("print")).collect(),
      () => pool.flow("print", 200).collect(),
      () =>
        connectFlows<Pick<typeof handlers, "print">>(worker).print(200)
          .collect(),
    ];
    for (const print of ways) {
      printed = "";
      await print();
      assertEquals(printed, LINES);
    }
    printed = "";
    await pool.call("print", 1);
    assertEquals(printed, "0\n");
  },
);

test("calls settle although nobody reads their output", onlyNode, async () => {
  await using pool: Pool = new WorkerPool(spawnCaptured, { size: 1 });
  for (let n = 0; n < 3; n++) assertEquals(await pool.call("print", 200), []);
});
