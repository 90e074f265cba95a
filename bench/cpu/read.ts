/** Reads a Node stream that has one small chunk, such as the body of a request. */
import { Buffer } from "node:buffer";
import { Readable } from "node:stream";
import { from } from "@coldflow/flow";
import { manyTimes } from "./measure.ts";

export function smallBody(): Readable {
  return new Readable({
    read() {
      this.push(Buffer.from('{"user":17,"action":"sign in"}'));
      this.push(null);
    },
  });
}

export function flow(): Promise<number> {
  return manyTimes(async () => {
    let bytes = 0;
    await from<Buffer>(smallBody()).collect(({ length }) => bytes += length);
    return bytes;
  });
}

export function withForAwait(): Promise<number> {
  return manyTimes(async () => {
    let bytes = 0;
    for await (const { length } of smallBody()) bytes += length;
    return bytes;
  });
}
