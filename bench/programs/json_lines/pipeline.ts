/** Node streams alone: a transform to split, `map` for concurrency, and one to batch. */
import { createReadStream, createWriteStream } from "node:fs";
import { Transform } from "node:stream";
import { pipeline } from "node:stream/promises";
import { StringDecoder } from "node:string_decoder";
import { createGunzip } from "node:zlib";
import type { Program } from "../files.ts";
import {
  BATCH,
  CONCURRENCY,
  enrich,
  parse,
  serialize,
  type Visit,
} from "./job.ts";

function parseLines(): Transform {
  const decoder = new StringDecoder();
  let rest = "";
  return new Transform({
    readableObjectMode: true,
    transform(bytes, _, done) {
      const lines = (rest + decoder.write(bytes)).split("\n");
      rest = lines.pop()!;
      try {
        for (const line of lines) this.push(parse(line));
      } catch (error) {
        return done(error as Error);
      }
      done();
    },
    flush: (done) => done(null, rest ? parse(rest) : undefined),
  });
}

function serializeBatches(): Transform {
  const batch: Visit[] = [];
  return new Transform({
    writableObjectMode: true,
    transform(visit, _, done) {
      if (batch.push(visit) === BATCH) this.push(serialize(batch.splice(0)));
      done();
    },
    flush: (done) => done(null, batch.length ? serialize(batch) : undefined),
  });
}

export const program: Program = async (input, output) => {
  const visits = parseLines();
  await Promise.all([
    pipeline(createReadStream(input), createGunzip(), visits),
    pipeline(
      visits.map(enrich, { concurrency: CONCURRENCY }),
      serializeBatches(),
      createWriteStream(output),
    ),
  ]);
};
