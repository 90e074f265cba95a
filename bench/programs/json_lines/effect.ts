import { createReadStream } from "node:fs";
import { open } from "node:fs/promises";
import { pipeline } from "node:stream";
import { createGunzip } from "node:zlib";
import { Effect, Stream } from "effect";
import type { Program } from "../files.ts";
import { BATCH, CONCURRENCY, enrich, parse, serialize } from "./job.ts";

export const program: Program = (input, output) =>
  Effect.gen(function* () {
    const file = yield* Effect.acquireRelease(
      Effect.tryPromise(() => open(output, "w")),
      (file) => Effect.promise(() => file.close()),
    );
    // A failure destroys the last stream, and so reaches its reader.
    const bytes = pipeline(createReadStream(input), createGunzip(), () => {});
    yield* Stream.fromAsyncIterable<Uint8Array, unknown>(
      bytes,
      (error) => error,
    ).pipe(
      Stream.decodeText(),
      Stream.splitLines,
      Stream.map(parse),
      Stream.mapEffect((visit) => Effect.tryPromise(() => enrich(visit)), {
        concurrency: CONCURRENCY,
      }),
      Stream.grouped(BATCH),
      Stream.runForEach((batch) =>
        Effect.tryPromise(() => file.writeFile(serialize(batch)))
      ),
    );
  }).pipe(Effect.scoped, Effect.runPromise);
