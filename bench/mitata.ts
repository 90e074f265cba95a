/**
 * The benchmark for Node and Bun. It prints the report, or with `--json` what
 * `deno bench --json` would.
 *
 * Usage: `node bench/mitata.ts [--filter REGEXP] [--json]`
 */
import process from "node:process";
import { parseArgs } from "node:util";
import { measure } from "mitata";
import { ENTRIES } from "./contest.ts";
import type { BenchJson } from "./results.ts";
import { printReport } from "./tables.ts";

const { values: { filter, json } } = parseArgs({
  options: {
    filter: { type: "string", default: "" },
    json: { type: "boolean" },
  },
});
// Deno writes a pattern between slashes.
const pattern = new RegExp(filter.replace(/^\/(.*)\/$/, "$1"));

const { bun, node } = process.versions;
const output: BenchJson = {
  runtime: bun ? `Bun/${bun}` : `Node/${node}`,
  benches: [],
};
for (const { name, samples, run } of ENTRIES) {
  if (!pattern.test(name)) continue;
  await run();
  const { avg } = await measure(run, {
    // `deno bench` forces no collection either.
    gc: false,
    // A run is long enough to time alone, so mitata need not batch them.
    warmup_threshold: 0,
    ...samples && { min_samples: samples, min_cpu_time: 0 },
  });
  output.benches.push({ name, results: [{ ok: { avg } }] });
}

if (json) console.log(JSON.stringify(output));
else printReport([output]);
