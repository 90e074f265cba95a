/**
 * Sets programs that read a gzipped file against each other. Each run is a new
 * process, so that it starts cold and its peak memory is its own.
 */
import { createHash } from "node:crypto";
import * as fs from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import process from "node:process";
import { pipeline } from "node:stream/promises";
import { createGzip } from "node:zlib";
import { answerParent, Child } from "../child.ts";
import { printHeader, printRow, round } from "../markdown.ts";
import { median } from "../median.ts";
import { IS_SMOKE } from "../settings.ts";

/** Reads one path and writes another. All must write the same bytes. */
export type Program = (input: string, output: string) => Promise<void>;

export interface Comparison {
  /** The calling module, which is run again for each sample. */
  readonly module: string;
  /** Each loads its own imports, and no others. Ours is the first. */
  readonly programs: Record<string, () => Promise<Program>>;
  /** The input's size before it is gzipped, unless an argument gives another. */
  readonly megabytes: number;
  lineOf(id: number): string;
}

interface Sample {
  readonly seconds: number;
  readonly peakMegabytes: number;
}

const ROUNDS = IS_SMOKE ? 1 : 3;

function* text(bytes: number, lineOf: Comparison["lineOf"]): Generator<string> {
  for (let id = 1; bytes > 0;) {
    let chunk = "";
    while (chunk.length < 100_000) chunk += `${lineOf(id++)}\n`;
    bytes -= chunk.length;
    yield chunk;
  }
}

async function hashOf(path: string): Promise<string> {
  const hash = createHash("sha256");
  for await (const chunk of fs.createReadStream(path)) hash.update(chunk);
  return hash.digest("hex");
}

async function takeSamples(
  { module, programs, megabytes, lineOf }: Comparison,
  folder: string,
): Promise<Sample[][]> {
  const [input, output] = [join(folder, "input.gz"), join(folder, "output")];
  await pipeline(
    text(megabytes * 1e6, lineOf),
    createGzip({ level: 1 }),
    fs.createWriteStream(input),
  );
  const names = Object.keys(programs);
  const samples = names.map((): Sample[] => []);
  let expected: string | undefined;
  for (let turn = 0; turn < ROUNDS; turn++) {
    for (const [i, name] of names.entries()) {
      const child = await Child.start(new URL(module), ["--program", name]);
      samples[i].push(await child.ask([input, output]));
      child.stop();
      const hash = await hashOf(output);
      if (hash !== (expected ??= hash)) {
        throw new Error(`${name} wrote other bytes than ${names[0]}`);
      }
      fs.rmSync(output);
    }
  }
  return samples;
}

function printSamples(names: string[], samples: Sample[][]): void {
  printHeader([
    "Program",
    "Seconds",
    `${names[0]} is times as fast`,
    "Peak memory, MB",
  ]);
  for (const [i, runs] of samples.entries()) {
    const ratios = runs.map(({ seconds }, turn) =>
      seconds / samples[0][turn].seconds
    );
    printRow([
      names[i],
      round(median(runs.map(({ seconds }) => seconds))),
      median(ratios).toFixed(2),
      round(Math.max(...runs.map(({ peakMegabytes }) => peakMegabytes))),
    ]);
  }
}

function serve(program: Program): void {
  answerParent(async ([input, output]: string[]): Promise<Sample> => {
    const start = performance.now();
    await program(input, output);
    const seconds = (performance.now() - start) / 1000;
    return { seconds, peakMegabytes: process.resourceUsage().maxRSS / 1000 };
  });
}

export async function compare(comparison: Comparison): Promise<void> {
  const [first, name] = process.argv.slice(2);
  if (first === "--program") return serve(await comparison.programs[name]());
  const megabytes = Number(first ?? (IS_SMOKE ? 0.2 : comparison.megabytes));
  if (!(megabytes > 0 && megabytes < Infinity)) {
    throw new RangeError(
      `MEGABYTES must be a positive number, received ${first}`,
    );
  }
  const folder = fs.mkdtempSync(join(tmpdir(), "flow-bench-"));
  try {
    const samples = await takeSamples({ ...comparison, megabytes }, folder);
    console.log(`${megabytes} MB, before it was gzipped\n`);
    printSamples(Object.keys(comparison.programs), samples);
  } finally {
    fs.rmSync(folder, { recursive: true });
  }
}
