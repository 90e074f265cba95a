/** Compiles the library into `dist/`, for npm. */
import { spawnSync } from "node:child_process";
import { readFileSync, rmSync, writeFileSync } from "node:fs";
import process from "node:process";

rmSync("dist", { recursive: true, force: true });
const { status } = spawnSync("tsc --project _tools/package", {
  shell: true,
  stdio: "inherit",
});
if (status !== 0) process.exit(1);

// Channels and scopes are disposable, which a user's `lib` may not cover. The
// source cannot say so itself, because JSR forbids the directive.
const DIRECTIVE = '/// <reference lib="esnext.disposable" />\n';
const { exports } = JSON.parse(readFileSync("package.json", "utf8"));
for (const entry of Object.values(exports)) {
  const declarations = entry.replace(/\.js$/, ".d.ts");
  writeFileSync(declarations, DIRECTIVE + readFileSync(declarations, "utf8"));
}
