/** Runs the programs in examples/ as a user would. For Deno only. */
import { existsSync } from "node:fs";
import { fileURLToPath } from "node:url";

/** If npm has installed the packages, Deno need not fetch them, nor warn as it does. */
const PACKAGES =
  existsSync(new URL("../../node_modules/.package-lock.json", import.meta.url))
    ? ["--node-modules-dir=manual"]
    : [];

/** How a program ended, and the lines that it printed. */
export interface Outcome {
  readonly code: number;
  readonly out: string[];
  readonly err: string[];
}

/** Starts `examples/<name>` with only the permissions in `flags`. */
export function start(
  name: string,
  flags: string[],
  args: string[],
  cwd?: string,
): Deno.ChildProcess {
  const path = fileURLToPath(
    new URL(`../../examples/${name}`, import.meta.url),
  );
  return new Deno.Command(Deno.execPath(), {
    args: ["run", ...PACKAGES, ...flags, path, ...args],
    cwd,
    env: { NO_COLOR: "1" },
    stdin: "null",
    stdout: "piped",
    stderr: "piped",
  }).spawn();
}

export async function finish(child: Deno.ChildProcess): Promise<Outcome> {
  const { code, stdout, stderr } = await child.output();
  const toLines = (bytes: Uint8Array): string[] =>
    new TextDecoder().decode(bytes).split("\n").slice(0, -1);
  return { code, out: toLines(stdout), err: toLines(stderr) };
}

/** A temporary folder that holds `files`, and is removed when disposed of. */
export function folderOf(
  files: Record<string, string | Uint8Array>,
): Disposable & { readonly path: string } {
  const path = Deno.realPathSync(Deno.makeTempDirSync());
  for (const [name, data] of Object.entries(files)) {
    const file = `${path}/${name}`;
    Deno.mkdirSync(file.slice(0, file.lastIndexOf("/")), { recursive: true });
    if (typeof data === "string") Deno.writeTextFileSync(file, data);
    else Deno.writeFileSync(file, data);
  }
  return {
    path,
    [Symbol.dispose]: () => Deno.removeSync(path, { recursive: true }),
  };
}
