/**
 * Derives the tables and the chart from the JSON of benchmark runs, and fails if
 * a floor is missed. It reads the files, or else standard input. Of several runs
 * on one runtime the median counts, and the chart shows the first runtime.
 *
 * Usage: `deno task bench:report [--chart FILE.svg] [RUN.json...]`
 */
import { readFileSync, writeFileSync } from "node:fs";
import process from "node:process";
import { text } from "node:stream/consumers";
import { parseArgs } from "node:util";
import { drawChart } from "./chart.ts";
import { type BenchJson, resultsByRuntime } from "./results.ts";
import { printReport } from "./tables.ts";

function parseRun(json: string, origin: string): BenchJson {
  const run = json.startsWith("{") ? JSON.parse(json) : undefined;
  if (Array.isArray(run?.benches)) return run;
  throw new Error(`${origin} does not hold the output of deno bench --json`);
}

const { values: { chart }, positionals: files } = parseArgs({
  options: { chart: { type: "string" } },
  allowPositionals: true,
});
const runs = files.length > 0
  ? files.map((file) => parseRun(readFileSync(file, "utf8"), file))
  : [parseRun(await text(process.stdin), "Standard input")];

if (!printReport(runs)) process.exitCode = 1;
if (chart) {
  const [[runtime, results]] = resultsByRuntime(runs);
  writeFileSync(chart, drawChart(runtime, results));
}
