/** Pools of real threads, of each kind that this runtime has. */
import { versions } from "node:process";
import { test } from "node:test";
import { fileURLToPath } from "node:url";
import { Worker as NodeWorker, type WorkerOptions } from "node:worker_threads";
import { yieldNow } from "@coldflow/flow";
import { WorkerPool, type WorkerPoolOptions } from "@coldflow/flow/worker";
import { assertEquals } from "@std/assert";
import {
  type Action,
  type handlers,
  RELEASE,
  RUNS,
  type Step,
} from "./pool_handlers.ts";

type AnyWorker = NodeWorker | Worker;
type Spawn = (file: string) => AnyWorker;

const locate = (file: string) => new URL(file, import.meta.url);
const esbuild = versions.deno || versions.bun
  ? undefined
  : await import("esbuild");
const bundles = new Map<string, string>();

/** Node 20 cannot load TypeScript, and a loader in each worker would be slow. */
export function spawnNodeWorker(
  file: string,
  options?: WorkerOptions,
): NodeWorker {
  if (!esbuild) return new NodeWorker(locate(file), options);
  if (!bundles.has(file)) {
    const { outputFiles } = esbuild.buildSync({
      entryPoints: [fileURLToPath(locate(file))],
      bundle: true,
      platform: "node",
      write: false,
    });
    bundles.set(file, outputFiles[0].text);
  }
  return new NodeWorker(bundles.get(file)!, { ...options, eval: true });
}

const KINDS: Record<string, Spawn> = {
  "worker_threads": spawnNodeWorker,
  ...typeof Worker === "function" && {
    "web workers": (file) => new Worker(locate(file), { type: "module" }),
  },
};

/** A pool, and the shared memory through which a test watches its handlers. */
export class Rig {
  readonly pool: WorkerPool<typeof handlers>;
  readonly memory = new Int32Array(new SharedArrayBuffer(4 * 12_000));
  /** Every worker that the pool has started, and those that are still there. */
  readonly spawned: AnyWorker[] = [];
  readonly alive = new Set<AnyWorker>();
  file = "pool_worker.ts";

  constructor(spawn: Spawn, options: WorkerPoolOptions) {
    this.pool = new WorkerPool(() => this.#watch(spawn(this.file)), options);
  }

  step(n: number, action: Action = "return"): Step {
    return { memory: this.memory, n, action };
  }

  runs(n: number): number {
    return Atomics.load(this.memory, RUNS + n);
  }

  get mostRuns(): number {
    return Math.max(...this.memory.subarray(RUNS));
  }

  /** Waits until step `n` has started on its worker. */
  async started(n: number): Promise<void> {
    while (this.runs(n) === 0) await yieldNow();
  }

  release(): void {
    Atomics.store(this.memory, RELEASE, 1);
  }

  #watch(worker: AnyWorker): AnyWorker {
    this.spawned.push(worker);
    this.alive.add(worker);
    const onEnd = () => void this.alive.delete(worker);
    if (worker instanceof NodeWorker) return worker.on("exit", onEnd);
    // Only Bun reports the end of a web worker.
    if (versions.bun) worker.addEventListener("close", onEnd);
    else {
      const terminate = worker.terminate.bind(worker);
      worker.terminate = () => (terminate(), onEnd());
    }
    return worker;
  }
}

/** Declares a test for each kind of worker. No thread may be left after it. */
export function testPool(
  name: string,
  options: WorkerPoolOptions,
  body: (rig: Rig) => Promise<unknown>,
): void {
  for (const [kind, spawn] of Object.entries(KINDS)) {
    test(`${name}, on ${kind}`, async () => {
      // A busy machine must not end a grace period that the test does not ask for.
      const rig = new Rig(spawn, { grace: 60_000, ...options });
      try {
        await body(rig);
      } finally {
        rig.release();
        await rig.pool.close();
      }
      assertEquals(rig.alive.size, 0);
    });
  }
}
