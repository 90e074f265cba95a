/** Answers each request with a streamed body of nine lines. */
import { from, map, toReadableStream } from "@coldflow/flow";

const IDS = [1, 2, 3, 4, 5, 6, 7, 8, 9];
const encoder = new TextEncoder();

function toLine(id: number): Uint8Array {
  return encoder.encode(`${JSON.stringify({ id })}\n`);
}

function serve(body: () => ReadableStream<Uint8Array>): Promise<number> {
  const options = { hostname: "127.0.0.1", port: 0, onListen() {} };
  const server = Deno.serve(options, () => new Response(body()));
  return Promise.resolve(server.addr.port);
}

export function flow(): Promise<number> {
  return serve(() => from(IDS).pipe(map(toLine), toReadableStream()));
}

export function withGenerator(): Promise<number> {
  async function* lines(): AsyncGenerator<Uint8Array> {
    for (const id of IDS) yield toLine(id);
  }
  return serve(() => ReadableStream.from(lines()));
}
