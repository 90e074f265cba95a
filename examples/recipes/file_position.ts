/** Handles the lines of a finished file, and keeps its position in another. */
import * as f from "@coldflow/flow";
import { handleMessages } from "@coldflow/flow/service";
import { createReadStream, existsSync } from "node:fs";
import { readFile, rename, writeFile } from "node:fs/promises";

/** Handles each line at least once. `<path>.position` counts the finished ones. */
export async function handleLines(
  path: string,
  handle: (line: string, ctx: f.Context) => unknown,
  { concurrency, signal }: { concurrency: number } & f.WaitOptions,
): Promise<void> {
  const file = `${path}.position`;
  const saved = existsSync(file) ? await readFile(file, { signal }) : "0";
  if (!/^\d+\n?$/.test(`${saved}`)) throw new Error(`${file} holds no count`);

  await f.from(() => createReadStream(path)).pipe(
    f.lines(),
    f.withIndex(),
    f.drop(Number(`${saved}`)),
    handleMessages(({ value }, ctx) => handle(value, ctx), {
      concurrency,
      async commit({ index }, { signal }) {
        // A crash can cut a write short, but not a rename.
        await writeFile(`${file}.new`, `${index + 1}`, { flush: true, signal });
        await rename(`${file}.new`, file);
      },
    }),
    f.count({ signal }),
  );
}
