import { mkdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { install, pack, packLikeJsr } from "../packaging/tarball.ts";
import { ROOT, run, scratch } from "../runtimes/processes.ts";

export const PACKAGES = ["npm", "JSR"] as const;
export type Package = typeof PACKAGES[number];

const tarballs: Partial<Record<Package, string>> = {};

function tarballOf(name: Package): string {
  return tarballs[name] ??= name === "npm" ? pack() : packLikeJsr();
}

/** The text of a file of this repository. */
export function read(path: string): string {
  return readFileSync(join(ROOT, path), "utf8");
}

/**
 * A user's project, outside the checkout. The package is installed in it from
 * a tarball. The folders above it lend it the tools that are locked here, and
 * then the root's.
 */
export class Project implements Disposable {
  readonly path: string;
  readonly #folder = scratch();

  constructor(
    type: "module" | "commonjs",
    files: Record<string, string>,
    from: Package = "npm",
  ) {
    const tools = join(this.#folder.path, "tools");
    this.path = join(tools, "app");
    mkdirSync(this.path, { recursive: true });
    symlinkSync(join(ROOT, "node_modules"), join(tools, "../node_modules"));
    symlinkSync(
      join(ROOT, "tests/projects/node_modules"),
      join(tools, "node_modules"),
    );
    install(this.path, tarballOf(from), type);
    for (const [name, text] of Object.entries(files)) {
      const path = join(this.path, name);
      mkdirSync(dirname(path), { recursive: true });
      writeFileSync(path, text);
    }
  }

  /** Runs a shell command, and gives both of its outputs. Fails if it does. */
  run(command: string): string {
    const runtimes = join(ROOT, "tests/runtimes/node_modules/.bin");
    const script = `PATH="$PATH:${runtimes}"; ${command} 2>&1`;
    return run(this.path, "sh", "-c", script);
  }

  [Symbol.dispose](): void {
    this.#folder[Symbol.dispose]();
  }
}
