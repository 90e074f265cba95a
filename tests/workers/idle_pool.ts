/** A program that never closes its pool, and should end all the same. */
import { Worker } from "node:worker_threads";
import { WorkerPool } from "../../workers/mod.ts";
import type { handlers } from "./pool_handlers.ts";

const pool = new WorkerPool<typeof handlers>(() =>
  new Worker(new URL("./pool_worker.ts", import.meta.url))
);
console.log(await pool.call("double", 1), await pool.call("double", 2));
