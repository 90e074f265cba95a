/**
 * Checks the project without running it. With no name, it runs every check.
 * Flags go to `deno check` and `deno doc`, and are written as `--name=value`.
 *
 * Usage: `deno task check [format|lint|types|manual|imports|jsr]... [FLAG]...`
 */
import { existsSync, globSync } from "node:fs";
import { ENTRY_POINTS, LIBRARY } from "./entry_points.ts";

const flags = Deno.args.filter((arg) => arg.startsWith("-"));
const names = Deno.args.filter((arg) => !arg.startsWith("-"));

/** Code that no entry point imports, and that is no test. */
const PROGRAMS = globSync("{_tools,bench,examples,tests/types}/**/*.ts")
  .filter((path) => !/_(test|check)\.ts$/.test(path));

const PAGES = globSync(["*.md", "docs/*.md"]);

/** Runs Deno, and tells whether it succeeded. */
function deno(...args: string[]): boolean {
  const options = { args, stdout: "inherit", stderr: "inherit" } as const;
  return new Deno.Command(Deno.execPath(), options).outputSync().success;
}

/**
 * Runs a program from npm that finds its native part only in `node_modules`.
 * Deno fills that folder, unless npm or the like has.
 */
function npmProgram(name: string, ...args: string[]): boolean {
  const isDenos = !existsSync("node_modules") ||
    existsSync("node_modules/.deno");
  const mode = `--node-modules-dir=${isDenos ? "auto" : "manual"}`;
  return deno("run", "-A", "--quiet", mode, `npm:${name}`, ...args);
}

const CHECKS: Record<string, () => boolean> = {
  format: () => deno("fmt", "--check"),
  lint: () => deno("lint"),
  // `tsc` sees the library alone, without the globals of Deno or Node.
  types: () =>
    deno("check", "--quiet", ...flags, ...ENTRY_POINTS, ...PROGRAMS) &&
    npmProgram("typescript/tsc", "--project", "_tools/package", "--noEmit"),
  manual: () =>
    deno("check", "--quiet", "--doc-only", ...flags, ...PAGES, ...LIBRARY),
  imports: () =>
    npmProgram(
      "dependency-cruiser/depcruise",
      "--config=_tools/import_rules.cjs",
      ...LIBRARY,
    ),
  jsr: () =>
    deno("doc", "--lint", ...flags, ...ENTRY_POINTS) &&
    deno("publish", "--dry-run", "--allow-dirty", "--quiet"),
};

const known = Object.keys(CHECKS);
const unknown = names.find((name) => !known.includes(name));
if (unknown !== undefined) {
  console.error(`Unknown check "${unknown}": choose from ${known.join(", ")}`);
  Deno.exit(2);
}

const failed = (names.length > 0 ? names : known).filter((name) =>
  !CHECKS[name]()
);
if (failed.length > 0) {
  console.error(`Failed: deno task check ${failed.join(" ")}`);
  Deno.exit(1);
}
