/**
 * The worker pool on two workers, beside Piscina, Tinypool and one thread.
 *
 * Usage: `deno bench -A bench/workers_bench.ts`
 */
import { checkResults, OURS, workloads } from "./workers/workloads.ts";

await checkResults();

for (const { name: group, contestants } of workloads) {
  for (const [name, job] of Object.entries(contestants)) {
    Deno.bench({ name, group, baseline: name === OURS }, async () => {
      await job();
    });
  }
}
