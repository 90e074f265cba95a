/** Builds `dist/` for npm: the declarations with tsc, and then the code. */
import { spawnSync } from "node:child_process";
import { readFileSync, rmSync, writeFileSync } from "node:fs";
import process from "node:process";
import { bundle } from "./bundle.js";

rmSync("dist", { recursive: true, force: true });
const { status } = spawnSync("tsc --project _tools/package", {
  shell: true,
  stdio: "inherit",
});
if (status !== 0) process.exit(1);
await bundle();

// This line lets a program write `using` without naming that library in its own
// `lib`. The source cannot hold it, because JSR forbids the directive.
const DIRECTIVE = '/// <reference lib="esnext.disposable" />\n';
const FILE = "dist/_core/dispose.d.ts";
const map = JSON.parse(readFileSync(`${FILE}.map`, "utf8"));
map.mappings = `;${map.mappings}`;
writeFileSync(FILE, DIRECTIVE + readFileSync(FILE, "utf8"));
writeFileSync(`${FILE}.map`, JSON.stringify(map));
