/**
 * Measures processor time and peak memory, on the short work that servers do.
 * Each sample is a new process, so that its garbage collection counts. The
 * versions of a workload take turns, and the median of the pairs' ratios counts.
 *
 * Usage: `npx tsx bench/cpu.ts [--runtime NODE_OR_DENO] [--against CHECKOUT]
 * [--filter REGEXP] [--rounds N]`
 */
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, join, resolve } from "node:path";
import process from "node:process";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";
import { build } from "esbuild";
import type { Usage } from "./cpu/measure.ts";
import { type Workload, WORKLOADS } from "./cpu/workloads.ts";
import { printHeader, printRow, round } from "./markdown.ts";
import { median } from "./median.ts";
import { IS_SMOKE } from "./settings.ts";

const ROOT = fileURLToPath(new URL("..", import.meta.url));

const { values: { runtime, against, filter, rounds } } = parseArgs({
  options: {
    runtime: { type: "string", default: process.execPath },
    against: { type: "string" },
    filter: { type: "string", default: "" },
    rounds: { type: "string", default: IS_SMOKE ? "1" : "11" },
  },
});
const isDeno = basename(runtime).startsWith("deno");

interface Version {
  readonly label: string;
  /** Its name among the exports of the workload's file. */
  readonly name: string;
  readonly checkout: string;
}

/** Makes one file of a version, so that no runtime is measured as it reads TypeScript. */
async function bundle(
  { file }: Workload,
  { name, checkout }: Version,
  outfile: string,
): Promise<string> {
  await build({
    stdin: {
      contents: `import { measure } from "./measure.ts";
        import { ${name} } from "./${file}";
        await measure(${name});`,
      resolveDir: join(ROOT, "bench/cpu"),
    },
    alias: { "@coldflow/flow": resolve(checkout, "mod.ts") },
    bundle: true,
    format: "esm",
    mainFields: ["module", "main"],
    external: ["node:*"],
    logLevel: "error",
    outfile,
  });
  return outfile;
}

async function sample(
  { load }: Workload,
  program: string,
): Promise<Usage & { result: number }> {
  const child = spawn(runtime, isDeno ? ["run", "-A", program] : [program], {
    stdio: ["pipe", "pipe", "inherit"],
  });
  const lines = createInterface(child.stdout)[Symbol.asyncIterator]();
  const exit = once(child, "exit");
  const next = async (): Promise<string> => {
    const { done, value } = await lines.next();
    if (done) throw new Error(`${program} ended early`);
    return value;
  };
  try {
    const answer = Number(await next());
    const result = load ? await load(answer) : answer;
    child.stdin.end();
    return { ...JSON.parse(await next()), result };
  } finally {
    child.kill();
    await exit;
  }
}

async function compare(workload: Workload, folder: string): Promise<void> {
  const versions: Version[] = [
    { label: "flow", name: "flow", checkout: ROOT },
    ...Object.entries(workload.peers)
      .map(([label, name]) => ({ label, name, checkout: ROOT })),
  ];
  if (against) {
    versions.push({ label: "Other checkout", name: "flow", checkout: against });
  }
  const programs = await Promise.all(
    versions.map((it, i) => bundle(workload, it, join(folder, `${i}.mjs`))),
  );
  const samples = versions.map((): Usage[] => []);
  let expected: number | undefined;
  for (let turn = 0; turn < Number(rounds); turn++) {
    for (const [i, program] of programs.entries()) {
      const { result, ...usage } = await sample(workload, program);
      if (result !== (expected ??= result)) {
        throw new Error(`${versions[i].label} gave ${result}, not ${expected}`);
      }
      samples[i].push(usage);
    }
  }
  for (const [i, runs] of samples.entries()) {
    printRow([
      workload.title,
      versions[i].label,
      round(median(runs.map(({ ms }) => ms))),
      median(runs.map(({ ms }, turn) => ms / samples[0][turn].ms)).toFixed(2),
      round(median(runs.map(({ peakMegabytes }) => peakMegabytes))),
    ]);
  }
}

const folder = mkdtempSync(join(tmpdir(), "flow-bench-"));
try {
  printHeader([
    "Workload",
    "Written with",
    "Processor ms",
    "flow is times as fast",
    "Peak memory, MB",
  ]);
  for (const workload of WORKLOADS) {
    if (!new RegExp(filter).test(workload.file)) continue;
    if (isDeno || !workload.needsDeno) await compare(workload, folder);
  }
} finally {
  rmSync(folder, { recursive: true });
}
