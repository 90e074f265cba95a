import { createReadStream, createWriteStream } from "node:fs";
import { createGunzip } from "node:zlib";
import {
  chunked,
  from,
  lines,
  map,
  mapConcurrent,
  pipeTo,
  through,
} from "../../../mod.ts";
import type { Program } from "../files.ts";
import { BATCH, CONCURRENCY, enrich, parse, serialize } from "./job.ts";

export const program: Program = (input, output) =>
  from<Uint8Array>(() => createReadStream(input)).pipe(
    through<Uint8Array, Uint8Array>(() => createGunzip()),
    lines(),
    map(parse),
    mapConcurrent(enrich, { concurrency: CONCURRENCY }),
    chunked(BATCH),
    map(serialize),
    pipeTo(createWriteStream(output)),
  );
