/**
 * Sends a flow as server-sent events in a web `Response`, and reads it back. It
 * fits whatever takes or gives a `Response`, such as Hono and `Deno.serve`.
 *
 *     app.get("/prices", (c) => sendEvents(c.req.raw, prices));
 *
 *     await readEvents((ctx) => fetch(url, ctx)).collect(show);
 */
import * as f from "@coldflow/flow";
import { EventSourceParserStream } from "eventsource-parser/stream";

/**
 * Sends each value as JSON, and then an event named `end` or `error`. When the
 * client leaves, the flow is cancelled, and that is not an error.
 */
export function sendEvents(
  request: Request,
  values: f.Flow<unknown>,
  { heartbeat = 15_000, onError = console.error }: {
    heartbeat?: number;
    onError?: (error: unknown) => void;
  } = {},
): Response {
  const encoder = new TextEncoder();
  const events = values.pipe(
    f.map((value) => `data: ${JSON.stringify(value ?? null)}\n\n`),
  );
  const body = f.concat(events, f.flowOf("event: end\ndata: null\n\n")).pipe(
    // The error's message may hold secrets, so it stays on the server.
    f.catchError<string>((error, { emit }) => {
      onError(error);
      return emit('event: error\ndata: "failed"\n\n');
    }),
    f.keepAlive(heartbeat, ": heartbeat\n\n"),
    f.map((text) => encoder.encode(text)),
    f.toReadableStream(),
  );
  // `Deno.serve` would start the flow for a `HEAD` request too.
  return new Response(request.method === "HEAD" ? null : body, {
    headers: {
      "content-type": "text/event-stream",
      "cache-control": "no-store",
    },
  });
}

/** The values of `sendEvents`. It fails if their flow did, or if they are cut short. */
export function readEvents(
  request: (ctx: f.Context) => Response | Promise<Response>,
): f.Flow<unknown> {
  return f.fromAsync(async (ctx) => {
    const response = await request(ctx);
    const type = response.headers.get("content-type") ?? "";
    if (response.ok && /^text\/event-stream/i.test(type)) return response.body;
    await response.body?.cancel();
    throw new Error(`Not an event stream: HTTP ${response.status} ${type}`);
  }).pipe(
    f.through(() => new TextDecoderStream()),
    f.through(() => new EventSourceParserStream()),
    f.onCompletion((_, { status }) => {
      if (status === "completed") throw new Error("The events were cut short");
    }),
    f.takeWhile(({ event }) => event !== "end"),
    f.map(({ event, data }) => {
      if (event === "error") throw new Error("The server's flow failed");
      return JSON.parse(data);
    }),
  );
}
