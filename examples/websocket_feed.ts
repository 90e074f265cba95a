/**
 * Follows a WebSocket feed through lost connections, with one connection for
 * all its readers. The server sends JSON objects with a `seq` that only grows,
 * or with none as a heartbeat. Asked for `?after=SEQ`, it resumes from there.
 * A normal close ends the feed. It fails where a retry cannot help, as after a
 * refused login.
 *
 *     npm ci
 *     deno run -NE examples/websocket_feed.ts URL [AFTER_SEQ]
 */
import {
  count,
  type Flow,
  flow,
  from,
  retry,
  type RetryOptions,
  share,
  takeUntil,
  timeout,
} from "@coldflow/flow";
import { createWebSocketStream, WebSocket } from "ws";
import { HttpError, retryAfterOf } from "./_http_error.ts";

export interface Message {
  readonly seq: number;
  readonly [field: string]: unknown;
}

export interface FeedOptions
  extends Pick<RetryOptions, "backoff" | "onRetry" | "when"> {
  /** Only messages with a higher `seq` are wanted. Without it, the server chooses. */
  readonly after?: number | undefined;
  /** The milliseconds without a message or a heartbeat that end a connection. */
  readonly silence?: number;
  /** Called when the server ends the feed with a normal close. */
  readonly onEnd?: (close: ClosedError) => void;
}

/** The server closed the connection, or it was lost (code 1006). */
export class ClosedError extends Error {
  readonly code: number;
  readonly reason: string;

  constructor(code: number, reason: string) {
    super(`The connection was closed with ${code}${reason && `: ${reason}`}`);
    this.code = code;
    this.reason = reason;
  }
}

const NORMAL_CLOSURE = 1000, TRY_AGAIN_LATER = 1013;
/** Close codes that blame the client: for its protocol, its data or its login. */
const CLIENT_FAULTS = [1002, 1003, 1007, 1008, 1009, 1010, 3000, 3003];

const isClosedWith = (error: unknown, code: number): error is ClosedError =>
  error instanceof ClosedError && error.code === code;

/** Whether a new connection might help. This is the default for `when`. */
function isTransient(error: unknown): boolean {
  if (error instanceof HttpError) return error.isTransient;
  if (error instanceof ClosedError) {
    // From 4000 on, each server has its own codes. Use `when` to retry some.
    return error.code < 4000 && !CLIENT_FAULTS.includes(error.code);
  }
  // A new connection would bring the same bad message or frame again.
  const { code } = error as { code?: unknown };
  return !(error instanceof SyntaxError || String(code).startsWith("WS_ERR_"));
}

/** Connects for the first reader, and disconnects when the last has left. */
export function feed(url: URL, {
  after,
  silence = 30_000,
  backoff = { initial: 500, max: 30_000 },
  when = isTransient,
  onRetry,
  onEnd,
}: FeedOptions = {}): Flow<Message> {
  return flow<Message>(async (output) => {
    let last = after;

    // Sends its messages to `output`. Its only value of its own is for `retry`,
    // and says that the connection worked, so that the backoff starts over.
    const connection = flow<"worked">(async (ctx) => {
      const lastBefore = last;
      let firstHeard: number | undefined;
      let uptime = 0;
      try {
        await connect(url, last).pipe(timeout(silence)).collect((data) => {
          firstHeard ??= performance.now();
          uptime = performance.now() - firstHeard;
          const message = parse(data);
          if (!message || message.seq <= (last ?? -Infinity)) return;
          last = message.seq;
          return output.emit(message);
        }, ctx);
      } catch (error) {
        if (isClosedWith(error, NORMAL_CLOSURE)) return onEnd?.(error);
        // A server that fails right after a heartbeat, or that says it is
        // overloaded, must get longer and longer waits (RFC 6455, 7.2.3).
        const wasStable = uptime >= Math.min(silence, 30_000);
        const advanced = last !== lastBefore &&
          !isClosedWith(error, TRY_AGAIN_LATER);
        if (wasStable || advanced) await ctx.emit("worked");
        throw error;
      }
    });

    await connection.pipe(retry(Infinity, {
      when,
      backoff,
      // A `Retry-After` of 0 gets the backoff, or this would never pause.
      delay: (error) => retryAfterOf(error, backoff.max ?? 30_000) || undefined,
      resetOnValue: true,
      onRetry,
    })).collect(() => {}, output);
  }).pipe(share());
}

/**
 * The messages of one connection, and then an error that says how it ended.
 * Unlike the standard `WebSocket`, that of `ws` has backpressure, and can drop
 * a connection whose server no longer answers.
 */
function connect(url: URL, after: number | undefined): Flow<unknown> {
  const address = new URL(url);
  if (after !== undefined) address.searchParams.set("after", `${after}`);
  return flow(async ({ emitAll, signal }) => {
    const socket = new WebSocket(address);
    const stream = createWebSocketStream(socket, { readableObjectMode: true });
    let ending: Error | undefined;
    socket.on("close", (code, reason) => {
      ending ??= new ClosedError(code, String(reason));
    });
    socket.on("unexpected-response", (_, response) => {
      const { "retry-after": retryAfter = "", date = "" } = response.headers;
      const headers = new Headers({ "retry-after": retryAfter, date });
      ending = new HttpError({ status: response.statusCode!, headers });
      socket.terminate();
    });
    try {
      await emitAll(from(stream));
    } catch (error) {
      // If we hang up during the handshake, `ws` calls that a failure.
      signal.throwIfAborted();
      throw ending instanceof HttpError ? ending : error;
    }
    throw ending;
  });
}

/** Gives `undefined` for a heartbeat, and throws a `SyntaxError` for a bad message. */
function parse(data: unknown): Message | undefined {
  const message = JSON.parse(String(data));
  if (Number.isSafeInteger(message?.seq)) return message;
  if (message?.constructor === Object && !("seq" in message)) return undefined;
  throw new SyntaxError(
    `Expected an object with an integer seq, received ${data}`,
  );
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
    onEnd: ({ message }) => console.error(message),
  }).pipe(takeUntil(interrupt.signal));
  try {
    const [total] = await Promise.all([
      messages.pipe(count()),
      messages.collect((message) => console.log(JSON.stringify(message))),
    ]);
    const { aborted } = interrupt.signal;
    console.error(`${aborted ? "Interrupted. " : ""}Messages: ${total}`);
    if (aborted) Deno.exitCode = 130;
  } catch (error) {
    console.error(`${error}`);
    Deno.exitCode = 1;
  }
}
