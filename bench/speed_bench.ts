/**
 * The benchmark: a group for each workload, with this library as the baseline.
 * `settings.ts` has two variables that shorten a run.
 *
 * Usage: `deno bench -A [--filter zip]`
 */
import { ENTRIES } from "./contest.ts";

for (const { name, group, baseline, samples, run } of ENTRIES) {
  Deno.bench({ name, group, baseline, n: samples, warmup: 1, fn: run });
}
