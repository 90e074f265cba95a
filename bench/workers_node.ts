/**
 * The workloads of `workers_bench.ts` on Node, which Piscina is made for. It needs
 * a Node that runs TypeScript: 22.18 or later.
 *
 * Usage: `node bench/workers_node.ts [part of a workload's name]`
 */
import { argv } from "node:process";
import { bench, group, run, summary } from "mitata";
import {
  checkResults,
  closePools,
  OURS,
  workloads,
} from "./workers/workloads.ts";

await checkResults();

for (const { name, contestants } of workloads) {
  if (!name.includes(argv[2] ?? "")) continue;
  group(name, () =>
    summary(() => {
      for (const [library, job] of Object.entries(contestants)) {
        bench(library, async () => await job()).baseline(library === OURS);
      }
    }));
}

await run({ throw: true });
await closePools();
