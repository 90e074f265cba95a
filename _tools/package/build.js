/** Compiles the library into `dist/`, for npm. */
import { execSync } from "node:child_process";
import { readFileSync, rmSync, writeFileSync } from "node:fs";

rmSync("dist", { recursive: true, force: true });
execSync("tsc --project _tools/package", { stdio: "inherit" });

// Channels and scopes are disposable, which a user's `lib` may not cover. The
// source cannot say so itself, because JSR forbids the directive.
const DIRECTIVE = '/// <reference lib="esnext.disposable" />\n';
const { exports } = JSON.parse(readFileSync("package.json", "utf8"));
for (const entry of Object.values(exports)) {
  const declarations = entry.replace(/\.js$/, ".d.ts");
  writeFileSync(declarations, DIRECTIVE + readFileSync(declarations, "utf8"));
}
