/** The package as npm and JSR would publish it. */
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";
import { ROOT, run, scratch } from "../runtimes/processes.ts";

/** A folder that lasts as long as the process. */
function lastingFolder(): string {
  const folder = scratch();
  process.once("exit", () => folder[Symbol.dispose]());
  return folder.path;
}

/** Builds and packs it for npm, and gives the path of the tarball. */
export function pack(): string {
  const folder = lastingFolder();
  return join(
    folder,
    run(ROOT, "npm", "pack", "--silent", "--pack-destination", folder),
  );
}

/**
 * The same with `deno pack`. Like the package that JSR makes for Node and Bun,
 * it has a file for each module and no `sideEffects`, and our build never ran.
 */
export function packLikeJsr(): string {
  const path = join(lastingFolder(), "package.tgz");
  const deno = join(ROOT, "node_modules/.bin/deno");
  run(ROOT, deno, "pack", "--quiet", "--allow-dirty", "--output", path);
  return path;
}

/** Makes `folder` a user's project, with the package installed from `source`. */
export function install(
  folder: string,
  source: string,
  type: "module" | "commonjs" = "module",
): void {
  writeFileSync(join(folder, "package.json"), JSON.stringify({ type }));
  run(folder, "npm", "install", "--no-audit", source);
}
