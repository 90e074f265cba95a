/** Prints the results of benchmark runs as Markdown. */
import { printHeader, printRow, round } from "./markdown.ts";
import { type BenchJson, type Result, resultsByRuntime } from "./results.ts";
import { type Workload, WORKLOADS } from "./workloads.ts";

/** These show a limit or a cost, and are not libraries that one could choose. */
const NOT_PEERS = ["plain loop", "monitored"];

function printRatios(results: Result[]): void {
  printHeader(["Workload", "ns per item", "Times as fast as"]);
  for (const { name, ns, ratios } of results) {
    const peers = Object.entries(ratios)
      .map(([peer, ratio]) => `${peer} ${round(ratio)}`);
    printRow([WORKLOADS[name].title, round(ns), peers.join(", ")]);
  }
}

function printMonitorCost(results: Result[]): void {
  const monitored = results.filter(({ ratios }) => "monitored" in ratios);
  if (monitored.length === 0) return;
  console.log();
  printHeader(["Under a monitor", "Added ns per value per stage"]);
  for (const { name, ns, ratios } of monitored) {
    const { title, stages = 1 }: Workload = WORKLOADS[name];
    printRow([title, round(ns * (ratios.monitored - 1) / stages)]);
  }
}

function summaryCells(ratios: Record<string, number> = {}): string[] {
  const [fastest] = Object.entries(ratios)
    .filter(([peer]) => !NOT_PEERS.includes(peer))
    .sort((a, b) => a[1] - b[1]);
  return [
    fastest ? `${round(fastest[1])} ${fastest[0]}` : "",
    "generators" in ratios ? round(ratios.generators) : "",
  ];
}

/** The table of the performance page, with two columns for each runtime. */
function printSummary(byRuntime: Map<string, Result[]>): void {
  printHeader([
    "Workload",
    ...[...byRuntime.keys()].flatMap((runtime) => [
      `${runtime.split(" ")[0]}: fastest peer`,
      "Generators",
    ]),
  ]);
  for (const [name, { title }] of Object.entries(WORKLOADS)) {
    const cells = [...byRuntime.values()].flatMap((results) =>
      summaryCells(results.find((result) => result.name === name)?.ratios)
    );
    if (cells.some((cell) => cell !== "")) printRow([title, ...cells]);
  }
}

export function printReport(runs: BenchJson[]): void {
  const byRuntime = resultsByRuntime(runs);
  for (const [runtime, results] of byRuntime) {
    console.log(`## ${runtime}\n`);
    printRatios(results);
    printMonitorCost(results);
    console.log();
  }
  console.log("## Times as fast\n");
  printSummary(byRuntime);
}
