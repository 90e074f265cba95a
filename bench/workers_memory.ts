/**
 * The peak memory of the process while 1,500 values of 1 MB are copied through
 * `pool.map` and back, to a collector that is slower than the workers.
 *
 * Usage: `deno run -A bench/workers_memory.ts`, or the same file with Node 22.18+
 */
import { strictEqual } from "node:assert";
import { memoryUsage } from "node:process";
import { delay, map, range } from "../mod.ts";
import { pool } from "./workers/pool.ts";

const COUNT = 1500;
const MEGABYTE = 1 << 20;

let received = 0;
let peak = 0;
await range(0, COUNT).pipe(
  map((n) => new Uint8Array(MEGABYTE).fill(n)),
  pool.map("touchCopy"),
).collect(async (bytes, context) => {
  strictEqual(bytes[0], ++received % 256);
  peak = Math.max(peak, memoryUsage.rss());
  await delay(1, context);
});
await pool.close();

strictEqual(received, COUNT);
console.log(`Peak resident memory: ${Math.round(peak / MEGABYTE)} MB`);
