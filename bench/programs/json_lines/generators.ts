import { createReadStream, createWriteStream } from "node:fs";
import { pipeline } from "node:stream/promises";
import { createGunzip } from "node:zlib";
import { pMapIterable } from "p-map";
import type { Program } from "../files.ts";
import {
  BATCH,
  CONCURRENCY,
  enrich,
  parse,
  serialize,
  type Visit,
} from "./job.ts";

async function* parseLines(
  source: AsyncIterable<Uint8Array>,
): AsyncGenerator<Visit> {
  const decoder = new TextDecoder();
  let rest = "";
  for await (const bytes of source) {
    const lines = (rest + decoder.decode(bytes, { stream: true })).split("\n");
    rest = lines.pop()!;
    for (const line of lines) yield parse(line);
  }
  if (rest) yield parse(rest);
}

async function* serializeBatches(
  source: AsyncIterable<Visit>,
): AsyncGenerator<string> {
  const batch: Visit[] = [];
  for await (const visit of source) {
    if (batch.push(visit) === BATCH) yield serialize(batch.splice(0));
  }
  if (batch.length > 0) yield serialize(batch);
}

export const program: Program = (input, output) =>
  pipeline(
    createReadStream(input),
    createGunzip(),
    parseLines,
    (visits: AsyncIterable<Visit>) =>
      pMapIterable(visits, enrich, { concurrency: CONCURRENCY }),
    serializeBatches,
    createWriteStream(output),
  );
