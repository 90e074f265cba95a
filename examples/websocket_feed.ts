/**
 * Follows a WebSocket feed through lost connections, with one connection for
 * all its readers. The server sends JSON objects with a `seq` that only grows,
 * or with none as a heartbeat. Asked for `?after=SEQ`, it resumes from there.
 *
 *     npm ci
 *     deno run -NE examples/websocket_feed.ts URL [AFTER_SEQ]
 */
import {
  count,
  filter,
  type Flow,
  flow,
  from,
  mapNotNullish,
  onEach,
  retry,
  type RetryOptions,
  share,
  takeUntil,
  timeout,
} from "@coldflow/flow";
import { createWebSocketStream, WebSocket } from "ws";

export interface Message {
  readonly seq: number;
  readonly [field: string]: unknown;
}

export interface FeedOptions extends Pick<RetryOptions, "backoff" | "onRetry"> {
  /** The last `seq` that is not wanted. Without it, the server chooses. */
  readonly after?: number | undefined;
  /** The milliseconds without a message or a heartbeat that end a connection. */
  readonly silence?: number;
}

/** Connects for the first reader, and disconnects when the last has left. */
export function feed(url: URL, {
  after,
  silence = 30_000,
  backoff = { initial: 500, max: 30_000 },
  onRetry,
}: FeedOptions = {}): Flow<Message> {
  return from(() => {
    let last = after;
    return from(() => connect(url, last)).pipe(
      timeout(silence),
      retry(Infinity, { backoff, resetOnValue: true, onRetry }),
      // Past `retry`, as a new connection would bring a bad message again.
      mapNotNullish(parse),
      filter(({ seq }) => last === undefined || seq > last),
      onEach(({ seq }) => last = seq),
    );
  }).pipe(share());
}

/**
 * The messages of one connection. Unlike the standard `WebSocket`, that of `ws`
 * can hold the server back, and can hang up on one that no longer answers.
 */
function connect(url: URL, after: number | undefined): Flow<unknown> {
  const address = new URL(url);
  if (after !== undefined) address.searchParams.set("after", `${after}`);
  return flow(async ({ emitAll, signal }) => {
    const socket = new WebSocket(address);
    const stream = createWebSocketStream(socket, { readableObjectMode: true });
    try {
      await emitAll(from(stream));
    } finally {
      // If we hang up during the handshake, `ws` calls that a failure.
      signal.throwIfAborted();
    }
    throw new Error("The connection was closed");
  });
}

/** Gives `undefined` for a heartbeat. */
function parse(data: unknown): Message | undefined {
  const message = JSON.parse(String(data));
  if (Number.isSafeInteger(message?.seq)) return message;
  if (message?.constructor === Object && !("seq" in message)) return undefined;
  throw new Error(`Expected an object with an integer seq, received ${data}`);
}

if (import.meta.main) {
  const [address = "", after, ...extra] = Deno.args;
  const url = URL.parse(address);
  if (
    !url || !/^wss?:$/.test(url.protocol) || url.hash ||
    !/^\d{1,15}$/.test(after ?? "0") || extra.length > 0
  ) {
    console.error("Usage: websocket_feed.ts ws[s]://HOST/PATH [AFTER_SEQ]");
    Deno.exit(2);
  }

  const interrupt = new AbortController();
  Deno.addSignalListener("SIGINT", () => interrupt.abort());

  const messages = feed(url, {
    after: after === undefined ? undefined : Number(after),
    onRetry: (error, _, ms) =>
      console.error(`${error}. Reconnecting in ${Math.round(ms)} ms`),
  }).pipe(takeUntil(interrupt.signal));
  try {
    const [total] = await Promise.all([
      messages.pipe(count()),
      messages.collect((message) => console.log(JSON.stringify(message))),
    ]);
    console.error(`Interrupted. Messages: ${total}`);
    Deno.exitCode = 130;
  } catch (error) {
    console.error(`${error}`);
    Deno.exitCode = 1;
  }
}
