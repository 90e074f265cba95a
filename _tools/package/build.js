/** Builds `dist/` for npm: the declarations with tsc, and then the code. */
import { spawnSync } from "node:child_process";
import {
  copyFileSync,
  readdirSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { join, sep } from "node:path";
import process from "node:process";
import { bundle } from "./bundle.js";

rmSync("dist", { recursive: true, force: true });
const { status } = spawnSync("tsc --project _tools/package", {
  shell: true,
  stdio: "inherit",
});
if (status !== 0) process.exit(1);
await bundle();

// Each declaration file imports `lib.d.ts`. The import goes below the code, so
// that the lines stay where the file's map says that they are.
copyFileSync("_tools/package/lib.d.ts", "dist/_lib.d.ts");
for (const name of readdirSync("dist", { recursive: true })) {
  if (!name.endsWith(".d.ts.map")) continue;
  const file = join("dist", name.slice(0, -".map".length));
  const root = "../".repeat(name.split(sep).length - 1) || "./";
  const line = `import type { AsyncIterableIterator } from "${root}_lib.js";\n`;
  const text = readFileSync(file, "utf8");
  writeFileSync(file, text.replace(/^(?=\/\/# sourceMappingURL)/m, line));
}
