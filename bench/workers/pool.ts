import { Worker as NodeWorker } from "node:worker_threads";
import { WorkerPool } from "../../workers/mod.ts";
import type { handlers } from "./flow_worker.ts";

export const WORKERS = 2;

const script = new URL("./flow_worker.ts", import.meta.url);

/** Our pool, on the kind of worker that a user of this runtime would choose. */
export const pool: WorkerPool<typeof handlers> = new WorkerPool(
  () =>
    "Worker" in globalThis
      ? new Worker(script, { type: "module" })
      : new NodeWorker(script),
  { size: WORKERS },
);
