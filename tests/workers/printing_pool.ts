/** A program whose handler prints. With the argument `close`, it closes its pool. */
import { argv } from "node:process";
import { Worker } from "node:worker_threads";
import { WorkerPool } from "../../workers/mod.ts";
import type { handlers } from "./pool_handlers.ts";

const pool = new WorkerPool<typeof handlers>(() =>
  new Worker(new URL("./pool_worker.ts", import.meta.url))
);
await pool.call("print", 200);
if (argv.includes("close")) await pool.close();
