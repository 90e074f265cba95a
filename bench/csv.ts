/**
 * Reads a gzipped CSV file with `through`, and with `stream.pipeline` on the same
 * streams. Each run is a process of its own, so that its peak memory is too.
 *
 * Usage: `npx tsx bench/csv.ts [MEGABYTES=1000] [ROUNDS=3]`
 */
import { deepStrictEqual } from "node:assert";
import { execFileSync } from "node:child_process";
import * as fs from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import process from "node:process";
import { Writable } from "node:stream";
import { pipeline } from "node:stream/promises";
import { createGunzip, createGzip } from "node:zlib";
import { parse } from "csv-parse";
import { from, through } from "../mod.ts";
import { median, printHeader, printRow, round } from "./measure.ts";

type Reader = (path: string, onRow: (row: string[]) => void) => Promise<void>;

const READERS: Record<string, Reader> = {
  "stream.pipeline": (path, onRow) =>
    pipeline(
      fs.createReadStream(path),
      createGunzip(),
      parse(),
      new Writable({
        objectMode: true,
        write(row, _, done) {
          onRow(row);
          done();
        },
      }),
    ),
  through: (path, onRow) =>
    from(() => fs.createReadStream(path)).pipe(
      through(() => createGunzip()),
      through<Uint8Array, string[]>(() => parse()),
    ).collect(onRow),
};

interface Sample {
  readonly result: { rows: number; total: number };
  readonly seconds: number;
  readonly peakMegabytes: number;
}

async function read(name: string, path: string): Promise<Sample> {
  const result = { rows: 0, total: 0 };
  const start = performance.now();
  await READERS[name](path, (row) => {
    result.rows++;
    result.total += Number(row[2]) + row[3].length;
  });
  const seconds = (performance.now() - start) / 1000;
  const peakMegabytes = process.resourceUsage().maxRSS / 1000;
  return { result, seconds, peakMegabytes };
}

function* csv(bytes: number): Generator<string> {
  for (let id = 0; bytes > 0;) {
    let text = "";
    while (text.length < 100_000) {
      const n = ++id * 7919 % 1_000_003;
      text += `${id},user${n}@example.com,${n % 997},"Order ${n}, paid"\n`;
    }
    bytes -= text.length;
    yield text;
  }
}

function sampleApart(name: string, path: string): Sample {
  const args = [...process.execArgv, process.argv[1], name, path];
  return JSON.parse(execFileSync(process.execPath, args, { encoding: "utf8" }));
}

async function compare(megabytes: number, rounds: number): Promise<void> {
  if (!(megabytes > 0 && rounds >= 1)) {
    throw new RangeError("Usage: csv.ts [MEGABYTES] [ROUNDS]");
  }
  const names = Object.keys(READERS);
  const samples = names.map((): Sample[] => []);
  const folder = fs.mkdtempSync(join(tmpdir(), "csv-"));
  try {
    const path = join(folder, "rows.csv.gz");
    const gzip = createGzip({ level: 1 });
    await pipeline(csv(megabytes * 1e6), gzip, fs.createWriteStream(path));
    for (let turn = 0; turn < rounds; turn++) {
      names.forEach((name, i) => samples[i].push(sampleApart(name, path)));
    }
  } finally {
    fs.rmSync(folder, { recursive: true });
  }
  const { result } = samples[0][0];
  for (const sample of samples.flat()) deepStrictEqual(sample.result, result);
  console.log(`${megabytes} MB, ${result.rows} rows, ${process.version}\n`);
  printHeader(["Reader", "Seconds", "Speed", "Peak memory, MB"]);
  const times = samples.map((runs) => median(runs.map((it) => it.seconds)));
  for (const [i, name] of names.entries()) {
    const peak = Math.max(...samples[i].map((it) => it.peakMegabytes));
    const speed = (times[0] / times[i]).toFixed(2);
    printRow([name, round(times[i]), speed, round(peak)]);
  }
}

const [first = "1000", second = "3"] = process.argv.slice(2);
if (first in READERS) console.log(JSON.stringify(await read(first, second)));
else await compare(Number(first), Number(second));
