/**
 * Derives the tables and the chart from the JSON of benchmark runs, and fails if
 * a floor is missed. It reads the files, or else standard input. Of several runs
 * on one runtime the median counts, and the chart shows the first runtime. With
 * `--confirm`, which needs Deno, a floor must be missed a second time to count.
 *
 * Usage: `deno task bench:report [--chart FILE.svg] [--confirm] [RUN.json...]`
 */
import { spawnSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import process from "node:process";
import { text } from "node:stream/consumers";
import { parseArgs } from "node:util";
import { drawChart } from "./chart.ts";
import { checkFloors } from "./floors.ts";
import { type BenchJson, resultsByRuntime } from "./results.ts";
import { IS_SMOKE } from "./settings.ts";
import { printReport } from "./tables.ts";

function parseRun(json: string, origin: string): BenchJson {
  const run = json.startsWith("{") ? JSON.parse(json) : undefined;
  if (Array.isArray(run?.benches)) return run;
  throw new Error(`${origin} does not hold the output of deno bench --json`);
}

function measure(pattern: string): BenchJson {
  const args = ["bench", "-A", "--json", "--filter", `/${pattern}/`];
  const { stdout } = spawnSync(process.execPath, args, { encoding: "utf8" });
  return parseRun(stdout, "The second measurement");
}

const { values: { chart, confirm }, positionals: files } = parseArgs({
  options: { chart: { type: "string" }, confirm: { type: "boolean" } },
  allowPositionals: true,
});
const runs = files.length > 0
  ? files.map((file) => parseRun(readFileSync(file, "utf8"), file))
  : [parseRun(await text(process.stdin), "Standard input")];

printReport(runs);
if (!IS_SMOKE) {
  const misses = checkFloors(runs, confirm ? measure : undefined);
  console.log(
    `\n${misses.join("\n") || "No floor that was measured is missed."}`,
  );
  if (misses.length > 0) process.exitCode = 1;
}
if (chart) {
  const [[runtime, results]] = resultsByRuntime(runs);
  writeFileSync(chart, drawChart(runtime, results));
}
