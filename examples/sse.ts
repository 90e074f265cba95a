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
  keepAlive,
  map,
  share,
  toReadableStream,
} from "@coldflow/flow";
import {
  encodeEvent,
  eventResponse,
  HEARTBEAT,
  listen,
} from "./_event_stream.ts";

export interface EventOptions {
  /** The milliseconds of silence after which a client gets a heartbeat. */
  readonly heartbeat?: number;
  readonly firstId?: number;
}

/** A request handler that streams each value of `upstream` as JSON. */
export function eventHandler(
  upstream: Flow<unknown>,
  { heartbeat = 15_000, firstId = 0 }: EventOptions = {},
): () => Response {
  // `withIndex` would start from 0 again each time the upstream restarts.
  let id = firstId;
  // The stages before `share` run once for all clients.
  const events = upstream.pipe(
    map((value) =>
      encodeEvent({ id: id++, data: JSON.stringify(value ?? null) })
    ),
    share(),
  );
  return () =>
    eventResponse(events.pipe(
      buffer(64, { overflow: "dropOldest" }),
      keepAlive(heartbeat, HEARTBEAT),
      toReadableStream(),
    ));
}

if (import.meta.main) {
  const [port = "8000", ...extra] = Deno.args;
  if (extra.length > 0) {
    console.error("Usage: sse.ts [PORT]");
    Deno.exit(1);
  }
  const clock = interval(1000).pipe(map(() => ({ time: new Date() })));
  // Ids grow more slowly than the time, so a restarted server repeats none.
  listen(port, eventHandler(clock, { firstId: Date.now() }));
}
