/**
 * `batchCalls` beside `dataloader` with its cache off. Each runs in a process of
 * its own, and they take turns. `dataloader` runs any number of batches at once,
 * so `batchCalls` does too. It cannot cancel a call, so no call has a signal.
 *
 * Usage: `npx tsx bench/service/batch_calls.ts`. `BENCH_SMOKE=1` checks the
 * results on a tiny input.
 */
import { deepStrictEqual } from "node:assert";
import process from "node:process";
import { Child } from "../child.ts";
import { printHeader, printRow, round } from "../markdown.ts";
import { median } from "../median.ts";
import { IS_SMOKE } from "../settings.ts";
import type { Answer, Workload } from "./batch_calls_child.ts";

const CALLS = IS_SMOKE ? 2000 : 500_000;
const WARM_UPS = IS_SMOKE ? 0 : 2;
const ROUNDS = IS_SMOKE ? 1 : 9;

const WORKLOADS: Record<string, Omit<Workload, "calls">> = {
  "1,000 calls at once, in batches of 100": {
    style: "burst",
    width: 1000,
    size: 100,
  },
  "1,000 callers in loops, in batches of 500": {
    style: "loops",
    width: 1000,
    size: 500,
  },
  "100 calls at once, which fill no batch": {
    style: "burst",
    width: 100,
    size: 500,
  },
  "10 calls in each turn of the event loop": {
    style: "turns",
    width: 10,
    size: 500,
  },
};

const module = new URL("batch_calls_child.ts", import.meta.url);
const ours = await Child.start(module, ["batchCalls"]);
const theirs = await Child.start(module, ["dataloader"]);

printHeader([
  "Workload",
  "batchCalls, ns per call",
  "dataloader, ns per call",
  "Times as fast",
]);
for (const [title, workload] of Object.entries(WORKLOADS)) {
  const question: Workload = { ...workload, calls: CALLS };
  const pairs: [ours: number, theirs: number][] = [];
  for (let turn = -WARM_UPS; turn < ROUNDS; turn++) {
    const a = await ours.ask<Answer>(question);
    const b = await theirs.ask<Answer>(question);
    deepStrictEqual(a.result, b.result);
    if (turn >= 0) pairs.push([a.ns, b.ns]);
  }
  const ratio = median(pairs.map(([a, b]) => b / a));
  printRow([
    title,
    round(median(pairs.map(([a]) => a))),
    round(median(pairs.map(([, b]) => b))),
    round(ratio),
  ]);
  if (ratio < 1 && !IS_SMOKE) process.exitCode = 1;
}
ours.stop();
theirs.stop();
