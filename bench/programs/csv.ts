/**
 * Adds up a gzipped CSV file with `through`, and with `stream.pipeline` on the
 * same streams.
 *
 * Usage: `node bench/programs/csv.ts [MEGABYTES=100]`
 */
import { createReadStream, writeFileSync } from "node:fs";
import { Writable } from "node:stream";
import { pipeline } from "node:stream/promises";
import { createGunzip } from "node:zlib";
import { parse } from "csv-parse";
import { compare, type Program } from "./files.ts";

type Reader = (path: string, onRow: (row: string[]) => void) => Promise<void>;

function addingUp(read: Reader): Program {
  return async (input, output) => {
    const result = { rows: 0, total: 0 };
    await read(input, (row) => {
      result.rows++;
      result.total += Number(row[2]) + row[3].length;
    });
    writeFileSync(output, JSON.stringify(result));
  };
}

async function loadFlow(): Promise<Program> {
  const { from, through } = await import("../../mod.ts");
  return addingUp((path, onRow) =>
    from(() => createReadStream(path)).pipe(
      through(() => createGunzip()),
      through<Uint8Array, string[]>(() => parse()),
    ).collect(onRow)
  );
}

const withPipeline = addingUp((path, onRow) =>
  pipeline(
    createReadStream(path),
    createGunzip(),
    parse(),
    new Writable({
      objectMode: true,
      write(row, _, done) {
        onRow(row);
        done();
      },
    }),
  )
);

await compare({
  module: import.meta.url,
  programs: {
    flow: loadFlow,
    "stream.pipeline": () => Promise.resolve(withPipeline),
  },
  megabytes: 100,
  lineOf(id) {
    const n = id * 7919 % 1_000_003;
    return `${id},user${n}@example.com,${n % 997},"Order ${n}, paid"`;
  },
});
