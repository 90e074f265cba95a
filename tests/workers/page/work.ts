/** The worker of the page that the browsers run. */
import { type Context, delay, range } from "../../../mod.ts";
import { serveWorker, transfer } from "../../../workers/mod.ts";

export const handlers = {
  double: (n: number) => n * 2,
  upTo: (end: number) => range(0, end),
  reverse: (bytes: Uint8Array) => transfer(bytes.reverse(), [bytes.buffer]),
  read: (stream: ReadableStream<Uint8Array>) => new Response(stream).text(),
  loop(): void {
    while (true);
  },
  crash(_: void, context: Context) {
    setTimeout(() => {
      throw new Error("crashed");
    });
    return delay(Infinity, context);
  },
  close(_: void, context: Context) {
    self.close();
    return delay(Infinity, context);
  },
};

serveWorker(handlers);
