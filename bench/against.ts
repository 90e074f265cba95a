/**
 * Sets this checkout against another, on this library's run of each workload.
 * Each copy has a process of its own, so that they share no inline cache. They
 * take turns, so that a slow spell of the machine falls on both.
 *
 * Usage: `deno task bench:against CHECKOUT [--mode MODE]... [--filter REGEXP]`
 */
import { existsSync } from "node:fs";
import { resolve } from "node:path";
import process from "node:process";
import { pathToFileURL } from "node:url";
import { parseArgs } from "node:util";
import type { Sample } from "./against_copy.ts";
import { Child } from "./child.ts";
import { type Mode, MODES } from "./libraries/flow.ts";
import { printHeader, printRow, round } from "./markdown.ts";
import { median } from "./median.ts";
import { IS_SMOKE, sizeOf } from "./settings.ts";
import { type WorkloadName, WORKLOADS } from "./workloads.ts";

const ROUNDS = IS_SMOKE ? 1 : 6;

async function compare(name: WorkloadName, copies: Child[]): Promise<void> {
  const rounds: Sample[][] = [];
  for (let turn = 0; turn < ROUNDS; turn++) {
    const pair: Sample[] = [];
    for (const i of turn % 2 ? [1, 0] : [0, 1]) {
      pair[i] = await copies[i].ask<Sample>(name);
    }
    const [here, there] = pair.map(({ result }) => result);
    if (here !== there) {
      throw new Error(`${name} gave ${here} here, and ${there} there`);
    }
    rounds.push(pair);
  }
  const perItem = (i: number): string =>
    round(median(rounds.map((pair) => pair[i].ns)) / sizeOf(name));
  const ratios = rounds.map(([here, there]) => here.ns / there.ns);
  printRow([
    name,
    perItem(0),
    perItem(1),
    median(ratios).toFixed(2),
    `${Math.min(...ratios).toFixed(2)} to ${Math.max(...ratios).toFixed(2)}`,
  ]);
}

const { values: { mode: modes, filter }, positionals } = parseArgs({
  // `deno task` passes on a `--`, which would turn the options into paths.
  args: process.argv.slice(2).filter((arg) => arg !== "--"),
  options: {
    mode: { type: "string", multiple: true, default: [...MODES] },
    filter: { type: "string", default: "" },
  },
  allowPositionals: true,
});
const other = resolve(positionals[0] ?? "", "mod.ts");
if (positionals.length !== 1 || !existsSync(other)) {
  throw new Error("Name one other checkout: a folder that has a mod.ts");
}
if (!modes.every((mode) => MODES.includes(mode as Mode))) {
  throw new Error(`--mode must be one of ${MODES.join(", ")}`);
}
const all = Object.keys(WORKLOADS) as WorkloadName[];
const names = all.filter((name) => new RegExp(filter).test(name));
if (names.length === 0) {
  throw new Error(`--filter matches none of ${all.join(", ")}`);
}

const entries = [new URL("../mod.ts", import.meta.url), pathToFileURL(other)];
for (const mode of modes) {
  const copies = await Promise.all(
    entries.map(({ href }) =>
      Child.start(new URL("against_copy.ts", import.meta.url), [href, mode])
    ),
  );
  console.log(`\nMode "${mode}". Above 1, this checkout is slower.\n`);
  printHeader(["Workload", "ns here", "ns there", "Ratio", "Range of rounds"]);
  for (const name of names) await compare(name, copies);
  for (const copy of copies) copy.stop();
}
