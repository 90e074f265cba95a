/**
 * How long an import takes in a fresh process.
 *
 * ```sh
 * npm run bench:startup          # 21 rounds
 * npm run bench:startup -- 5
 * ```
 */
import { mkdirSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";
import { pathToFileURL } from "node:url";
import { install, pack, packLikeJsr } from "../tests/packaging/tarball.ts";
import { ROOT, run, scratch } from "../tests/runtimes/processes.ts";

const rounds = Number(process.argv[2] ?? 21);
if (!Number.isInteger(rounds) || rounds < 1) {
  throw new RangeError(
    `Cannot measure: rounds must be a positive integer, received ${
      process.argv[2]
    }`,
  );
}

/**
 * Deno loads a module ahead of the program if `import()` names it by a literal,
 * so the name is an argument.
 */
const MAIN = `const name = (globalThis.Deno?.args ?? process.argv).at(-1);
  const start = performance.now();
  await import(name);
  console.log(performance.now() - start);`;

// Each project has one form of the library, and finds its peers in the folder above.
using folder = scratch();
symlinkSync(join(ROOT, "node_modules"), join(folder.path, "node_modules"));

function createProject(name: string, tarball: string): string {
  const project = join(folder.path, name);
  mkdirSync(project);
  install(project, tarball);
  writeFileSync(join(project, "main.js"), MAIN);
  return project;
}

const npm = createProject("npm", pack());
const jsr = createProject("jsr", packLikeJsr());

const NODE = [process.execPath];
const DENO = ["deno", "run", "--no-config", "--allow-read"];
const SOURCE = pathToFileURL(join(ROOT, "mod.ts")).href;

const cases = [
  {
    name: "@coldflow/flow on Node, for npm",
    command: NODE,
    from: "@coldflow/flow",
  },
  {
    name: "@coldflow/flow on Node, for JSR",
    command: NODE,
    from: "@coldflow/flow",
    project: jsr,
  },
  { name: "Effection on Node", command: NODE, from: "effection" },
  { name: "RxJS on Node", command: NODE, from: "rxjs" },
  { name: "@coldflow/flow on Deno, from source", command: DENO, from: SOURCE },
].map((it) => ({
  project: npm,
  ...it,
  imports: [] as number[],
  totals: [] as number[],
}));

// The cases take turns, so that a slow spell of the machine falls on all alike.
// A first round fills the caches of the disk and of Deno, and is thrown away.
for (let round = 0; round <= rounds; round++) {
  for (const { project, command, from, imports, totals } of cases) {
    const [program, ...args] = command;
    const start = performance.now();
    const printed = run(project, program, ...args, "main.js", from);
    if (round === 0) continue;
    totals.push(performance.now() - start);
    imports.push(Number(printed));
  }
}

function median(samples: number[]): string {
  return samples.toSorted((a, b) => a - b)[samples.length >> 1].toFixed(1);
}

console.log(`Medians of ${rounds}, in ms. Node is ${process.version}.\n`);
console.log("| Import | The import | The whole process |\n| --- | --: | --: |");
for (const { name, imports, totals } of cases) {
  console.log(`| ${name} | ${median(imports)} | ${median(totals)} |`);
}
