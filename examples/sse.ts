/**
 * Sends server-sent events to any number of clients from one upstream, which
 * runs only while somebody listens. A slow client skips events, and can tell
 * from their ids; neither it nor one that has gone holds the others up.
 *
 *     deno run -N examples/sse.ts [PORT]
 *     curl -N http://127.0.0.1:8000
 */
import {
  buffer,
  type Flow,
  interval,
  map,
  share,
  toReadableStream,
  withIndex,
} from "@coldflow/flow";

/** A request handler that streams each value of `upstream` as JSON. */
export function eventHandler(upstream: Flow<unknown>): () => Response {
  const encoder = new TextEncoder();
  // All that comes before `share` is done once, however many listen.
  const events = upstream.pipe(
    withIndex(),
    map(({ index, value }) =>
      encoder.encode(`id: ${index}\ndata: ${JSON.stringify(value)}\n\n`)
    ),
    share(),
  );
  return () => {
    // When its client goes, the stream is cancelled, and so is this collection.
    const body = events.pipe(
      buffer(64, { overflow: "dropOldest" }),
      toReadableStream(),
    );
    return new Response(body, {
      headers: {
        "content-type": "text/event-stream",
        "cache-control": "no-store",
      },
    });
  };
}

if (import.meta.main) {
  const [port = "8000", ...extra] = Deno.args;
  const clock = interval(1000).pipe(map(() => ({ time: new Date() })));
  try {
    if (!/^\d+$/.test(port) || +port > 65535 || extra.length > 0) {
      throw new Error("Usage: sse.ts [PORT], with PORT from 0 to 65535");
    }
    Deno.serve({ hostname: "127.0.0.1", port: +port }, eventHandler(clock));
  } catch (error) {
    console.error(error instanceof Error ? error.message : error);
    Deno.exitCode = 1;
  }
}
