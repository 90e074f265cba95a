/** Sends a flow as server-sent events, in a response of Node's `http`. */
import type { ServerResponse } from "node:http";
import { type Flow, map, pipeTo } from "@coldflow/flow";

/**
 * Node sends the status with the first write. With `preventAbort`, the response
 * is still ours after a failure, and so can get 502 or a last event.
 */
export async function sendEvents(
  values: Flow<unknown>,
  response: ServerResponse,
): Promise<void> {
  response.setHeader("content-type", "text/event-stream");
  response.setHeader("cache-control", "no-store");
  // Node ignores the writes of such a response, so it would never send the status.
  if (response.req.method === "HEAD") return void response.end();
  try {
    await values.pipe(
      map((value) => `data: ${JSON.stringify(value ?? null)}\n\n`),
      pipeTo(response, { preventAbort: true }),
    );
  } catch (error) {
    if (response.destroyed) return; // the client has left
    console.error(error);
    if (response.headersSent) response.end('event: error\ndata: "failed"\n\n');
    else response.writeHead(502, { "content-type": "text/plain" }).end();
  }
}
