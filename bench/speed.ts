/**
 * Prints how many times as fast as each peer the library is, as Markdown.
 *
 * Usage: `deno task bench [--chart FILE.svg] [WORKLOAD...]`
 */
import { writeFileSync } from "node:fs";
import { parseArgs } from "node:util";
import { drawChart, type Result } from "./chart.ts";
import { entrants, warmUp } from "./contest.ts";
import { printHeader, printRow, race, round } from "./measure.ts";
import { type Workload, type WorkloadName, WORKLOADS } from "./workloads.ts";

const ROUNDS = 7;

const { values: { chart }, positionals } = parseArgs({
  options: { chart: { type: "string" } },
  allowPositionals: true,
});
const unknown = positionals.find((name) => !(name in WORKLOADS));
if (unknown) {
  throw new Error(
    `No workload "${unknown}": try ${Object.keys(WORKLOADS).join(", ")}`,
  );
}
const names =
  (positionals.length > 0
    ? positionals
    : Object.keys(WORKLOADS)) as WorkloadName[];

await warmUp();
const results: Result[] = [];
const misses: string[] = [];
printHeader(["Workload", "ns per item", "Times as fast as"]);
for (const name of names) {
  const { title, size, floors = {} }: Workload = WORKLOADS[name];
  const field = await entrants(name);
  const [ours, ...theirs] = await race(field.map(([, run]) => run), ROUNDS);
  const ratios = theirs.map((
    ms,
    i,
  ): [string, number] => [field[i + 1][0], ms / ours]);
  results.push({ name, ratios: Object.fromEntries(ratios) });
  printRow([
    title,
    round(ours * 1e6 / size),
    ratios.map(([peer, ratio]) => `${peer} ${round(ratio)}`).join(", "),
  ]);
  for (const [peer, ratio] of ratios) {
    if (ratio < floors[peer]) {
      misses.push(
        `${title}: ${ratio.toFixed(2)} times ${peer}, under the floor of ${
          floors[peer]
        }`,
      );
    }
  }
}
console.log(`\n${misses.join("\n") || "Every floor that was measured holds."}`);
if (chart) writeFileSync(chart, drawChart(results));
