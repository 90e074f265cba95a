/** What the servers of server-sent events have in common. */

export interface ServerEvent {
  readonly id?: string | number | undefined;
  readonly event?: string | undefined;
  readonly data: string;
}

const encoder = new TextEncoder();

/** A comment, which clients ignore, and which keeps an idle connection open. */
export const HEARTBEAT: Uint8Array = encoder.encode(": heartbeat\n\n");

export function encodeEvent({ id, event, data }: ServerEvent): Uint8Array {
  return encoder.encode(
    (id === undefined ? "" : `id: ${id}\n`) +
      (event === undefined ? "" : `event: ${event}\n`) +
      `data: ${data.replaceAll("\n", "\ndata: ")}\n\n`,
  );
}

/** `body` holds bytes, as Deno refuses strings. It is cancelled when the client leaves. */
export function eventResponse(body: ReadableStream<Uint8Array>): Response {
  return new Response(body, {
    headers: {
      "content-type": "text/event-stream",
      "cache-control": "no-store",
    },
  });
}

/** Serves this machine only. A bad or busy port is reported in one line. */
export function listen(port: string, handler: Deno.ServeHandler): void {
  try {
    if (!/^\d+$/.test(port) || +port > 65535) {
      throw new Error(`PORT must be from 0 to 65535, received "${port}"`);
    }
    Deno.serve({ hostname: "127.0.0.1", port: +port }, handler);
  } catch (error) {
    console.error(error instanceof Error ? error.message : error);
    Deno.exitCode = 1;
  }
}
