/**
 * Runs the suite on the Node that runs this file, or with the argument
 * `node22` or `bun` on one that `npm run test:runtimes` has installed.
 */
import { spawnSync } from "node:child_process";
import { readdirSync } from "node:fs";
import { availableParallelism } from "node:os";
import { join } from "node:path";
import process from "node:process";
import { ROOT, run, runtime } from "./processes.ts";

const TSCONFIG = join(ROOT, "_tools/tsconfig.json");
const NODE = [
  "--import=tsx",
  "--test",
  "--test-reporter=dot",
  `--test-concurrency=${availableParallelism()}`,
];
const BUN = [
  "test",
  "--dots",
  "--isolate",
  "--timeout=60000",
  `--tsconfig-override=${TSCONFIG}`,
];

const COMMANDS: Record<string, string[]> = {
  node: [process.execPath, ...NODE],
  node22: [runtime("node"), ...NODE],
  bun: [runtime("bun"), ...BUN],
};

/** The examples are Deno programs, so their tests run there alone. */
const PASSED_OVER = /^(\.|node_modules$|dist$|examples$)/;

function findTests(folder: string): string[] {
  return readdirSync(join(ROOT, folder), { withFileTypes: true })
    .filter(({ name }) => !PASSED_OVER.test(name))
    .flatMap((entry) => {
      const path = `${folder}/${entry.name}`;
      if (entry.isDirectory()) return findTests(path);
      return path.endsWith("_test.ts") ? [path] : [];
    });
}

const name = process.argv[2] ?? "node";
const [command, ...args] = COMMANDS[name];
const files = findTests(".");
console.log(
  `${files.length} files on ${name} ${run(ROOT, command, "--version")}`,
);
process.exitCode = spawnSync(command, [...args, ...files], {
  cwd: ROOT,
  env: { ...process.env, TSX_TSCONFIG_PATH: TSCONFIG },
  stdio: "inherit",
}).status ?? 1;
