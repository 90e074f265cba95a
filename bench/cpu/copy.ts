/** Copies a Node stream that has one small chunk into another. */
import { type Readable, Writable } from "node:stream";
import { pipeline } from "node:stream/promises";
import { from, pipeTo } from "@coldflow/flow";
import { manyTimes } from "./measure.ts";
import { smallBody } from "./read.ts";

function copyWith(
  copy: (source: Readable, target: Writable) => Promise<void>,
): Promise<number> {
  return manyTimes(async () => {
    let bytes = 0;
    const target = new Writable({
      write({ length }, _encoding, done) {
        bytes += length;
        done();
      },
    });
    await copy(smallBody(), target);
    return bytes;
  });
}

export function flow(): Promise<number> {
  return copyWith((source, target) => from(source).pipe(pipeTo(target)));
}

export function withPipeline(): Promise<number> {
  return copyWith((source, target) => pipeline(source, target));
}
