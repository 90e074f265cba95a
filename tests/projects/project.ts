import { mkdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { install, pack } from "../packaging/tarball.ts";
import { ROOT, run, scratch } from "../runtimes/processes.ts";

const tarball = pack();

/** The text of a file of this repository. */
export function read(path: string): string {
  return readFileSync(join(ROOT, path), "utf8");
}

/**
 * A user's project, outside the checkout. The package is installed in it from
 * the tarball. The folders above it lend it the tools that are locked here, and
 * then the root's.
 */
export class Project implements Disposable {
  readonly path: string;
  readonly #folder = scratch();

  constructor(type: "module" | "commonjs", files: Record<string, string>) {
    const tools = join(this.#folder.path, "tools");
    this.path = join(tools, "app");
    mkdirSync(this.path, { recursive: true });
    symlinkSync(join(ROOT, "node_modules"), join(tools, "../node_modules"));
    symlinkSync(
      join(ROOT, "tests/projects/node_modules"),
      join(tools, "node_modules"),
    );
    install(this.path, tarball, type);
    for (const [name, text] of Object.entries(files)) {
      writeFileSync(join(this.path, name), text);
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
