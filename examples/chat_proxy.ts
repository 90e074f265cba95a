/**
 * Streams the answers of a chat completion API, which sends an event for each
 * token and then `data: [DONE]`. A client's body and `Authorization` are passed
 * on. The response starts at once, so that it can carry heartbeats. A failure
 * therefore comes as a last event, named `error`, and not as a status. When a
 * client leaves, its request to the API is aborted.
 *
 *     npm ci
 *     deno run -N examples/chat_proxy.ts API_URL [PORT]
 *     curl -N http://127.0.0.1:8000 --json '{"stream": true, "messages": […]}'
 */
import {
  type Backoff,
  catchError,
  type Flow,
  fromAsync,
  keepAlive,
  lines,
  map,
  onCompletion,
  onEach,
  retry,
  takeWhile,
  through,
  timeout,
  toReadableStream,
} from "@coldflow/flow";
import { EventSourceParserStream } from "eventsource-parser/stream";
import {
  encodeEvent,
  eventResponse,
  HEARTBEAT,
  listen,
  type ServerEvent,
} from "./_event_stream.ts";
import { HttpError, retryAfterOf } from "./_http_error.ts";

/** Times are in milliseconds. Any event counts as a token; a comment does not. */
export interface ProxyOptions {
  /** For each try, from the start of its request. */
  readonly firstToken?: number;
  readonly betweenTokens?: number;
  readonly heartbeat?: number;
  readonly backoff?: Backoff;
  /** The longest wait before a retry, whatever `Retry-After` asks for. */
  readonly maxRetryAfter?: number;
}

export function chatProxy(api: URL, {
  firstToken = 60_000,
  betweenTokens = 20_000,
  heartbeat = 10_000,
  backoff = { initial: 500 },
  maxRetryAfter = 20_000,
}: ProxyOptions = {}): (request: Request) => Promise<Response> {
  return async (request) => {
    if (request.method !== "POST") {
      return new Response(null, { status: 405, headers: { allow: "POST" } });
    }
    const headers = [...request.headers].filter(([name]) =>
      name === "authorization" || name === "content-type"
    );
    const body = await request.bytes();

    // A retry after the first token would send the start of the answer twice.
    let started = false;
    return eventResponse(
      requestEvents(api, { headers, body }).pipe(
        timeout(betweenTokens, { first: firstToken }),
        onEach(() => started = true),
        retry(3, {
          when: (error) =>
            !started && (!(error instanceof HttpError) || error.isTransient),
          delay: (error) => retryAfterOf(error, maxRetryAfter),
          backoff,
        }),
        takeWhile(({ data }) => data !== "[DONE]", { inclusive: true }),
        catchError<ServerEvent>((error, { emit }) => emit(errorEvent(error))),
        map(encodeEvent),
        keepAlive(heartbeat, HEARTBEAT),
        toReadableStream(),
      ),
    );
  };
}

/**
 * The events of one request to the API. The caller stops at `[DONE]`, so if
 * this flow reaches the end of the response, the answer is incomplete.
 */
function requestEvents(api: URL, init: RequestInit): Flow<ServerEvent> {
  return fromAsync(async ({ signal }) => {
    const response = await fetch(api, { ...init, method: "POST", signal });
    if (!response.ok) throw new HttpError(response, await response.text());
    if (
      /^text\/event-stream/i.test(response.headers.get("content-type") ?? "")
    ) {
      return response.body;
    }
    await response.body?.cancel();
    throw new HttpError(response, 'not an event stream; send "stream": true');
  }).pipe(
    // The parser would hold back an event that ends in CR until more arrives.
    // The standard for event streams turns an invalid byte into U+FFFD.
    lines({ fatal: false }),
    map((line) => `${line}\n`),
    through(() => new EventSourceParserStream({ maxBufferSize: 2 ** 24 })),
    onCompletion<ServerEvent>((_, { status }) => {
      if (status === "completed") throw new Error("The answer was cut short");
    }),
  );
}

function errorEvent(error: unknown): ServerEvent {
  const message = error instanceof Error ? error.message : String(error);
  return { event: "error", data: JSON.stringify({ error: { message } }) };
}

if (import.meta.main) {
  const [address = "", port = "8000", ...extra] = Deno.args;
  const api = URL.parse(address);
  if (!api || !/^https?:$/.test(api.protocol) || extra.length > 0) {
    console.error("Usage: chat_proxy.ts http[s]://HOST/PATH [PORT]");
    Deno.exit(2);
  }
  listen(port, chatProxy(api));
}
