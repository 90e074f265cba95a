/** The package as npm would publish it. */
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";
import { ROOT, run, scratch } from "../runtimes/processes.ts";

/** Builds and packs it, and gives a path that lasts as long as the process. */
export function pack(): string {
  const folder = scratch();
  process.once("exit", () => folder[Symbol.dispose]());
  return join(
    folder.path,
    run(ROOT, "npm", "pack", "--silent", "--pack-destination", folder.path),
  );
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
