/**
 * Finds files with the same content, by hashing them on every core.
 *
 *     deno run -R examples/duplicates.ts --help
 */
import { from } from "@coldflow/flow";
import { WorkerPool } from "@coldflow/flow/worker";
import { join } from "node:path";
import type { handlers } from "./duplicates/worker.ts";

const HELP = `Usage: duplicates.ts [FOLDER]

Prints each group of files under FOLDER that have the same content, with an empty
line after it. FOLDER is the current one by default.

It skips empty files, links, .git and node_modules. It reports what it cannot
read, goes on, and then exits with 1.`;

const SKIPPED = [".git", "node_modules"];

function report(path: string, error: unknown): void {
  console.error(`Cannot read ${path}: ${(error as Error).message}`);
  Deno.exitCode = 1;
}

function addTo<Key>(groups: Map<Key, string[]>, key: Key, path: string): void {
  if (!groups.has(key)) groups.set(key, []);
  groups.get(key)!.push(path);
}

function withSeveral(groups: Map<unknown, string[]>): string[][] {
  return [...groups.values()].filter((paths) => paths.length > 1);
}

async function* filesIn(
  path: string,
  signal?: AbortSignal,
): AsyncGenerator<{ path: string; size: number }> {
  try {
    for await (const { name, isDirectory, isFile } of Deno.readDir(path)) {
      signal?.throwIfAborted();
      const child = join(path, name);
      if (isDirectory && !SKIPPED.includes(name)) yield* filesIn(child, signal);
      if (!isFile) continue;
      const info = await Deno.stat(child).catch((error) =>
        report(child, error)
      );
      if (info?.size) yield { path: child, size: info.size };
    }
  } catch (error) {
    signal?.throwIfAborted();
    report(path, error);
  }
}

export async function findDuplicates(
  folder: string,
  signal?: AbortSignal,
): Promise<string[][]> {
  // Only files of the same size can be the same.
  const bySize = new Map<number, string[]>();
  for await (const { path, size } of filesIn(folder, signal)) {
    addTo(bySize, size, path);
  }

  await using pool = new WorkerPool<typeof handlers>(() =>
    new Worker(new URL("./duplicates/worker.ts", import.meta.url), {
      type: "module",
    })
  );
  const byHash = new Map<string, string[]>();
  await from(withSeveral(bySize).flat().sort())
    .pipe(pool.map("hashFile"))
    .collect((file) => {
      if ("hash" in file) addTo(byHash, file.hash, file.path);
      else report(file.path, file.error);
    }, { signal });
  return withSeveral(byHash);
}

if (import.meta.main) {
  const [folder = ".", ...others] = Deno.args;
  if (folder === "--help" || folder === "-h") console.log(HELP);
  else if (folder.startsWith("-") || others.length > 0) {
    console.error(HELP);
    Deno.exitCode = 2;
  } else {
    for (const paths of await findDuplicates(folder)) {
      console.log(`${paths.join("\n")}\n`);
    }
  }
}
