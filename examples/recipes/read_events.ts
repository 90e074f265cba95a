/** Reads server-sent events, with the parser of `eventsource-parser`. */
import { fromAsync, lines, map, through } from "@coldflow/flow";
import { EventSourceParserStream } from "eventsource-parser/stream";

/** An early stop or an abort closes the connection. */
export const readEvents = (url: string) =>
  fromAsync(async ({ signal }) => {
    const headers = { accept: "text/event-stream" };
    const response = await fetch(url, { headers, signal });
    const type = response.headers.get("content-type") ?? "";
    if (response.ok && /^text\/event-stream/i.test(type)) return response.body;
    await response.body?.cancel();
    throw new Error(`Not an event stream: HTTP ${response.status} ${type}`);
  }).pipe(
    lines({ fatal: false }), // an invalid byte becomes U+FFFD
    map((line) => `${line}\n`), // the parser would hold back a last CR
    through(() => new EventSourceParserStream()),
  );
