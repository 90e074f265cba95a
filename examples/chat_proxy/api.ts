/** Asking a chat completion API, with time limits and retries. */
import {
  type Backoff,
  type Flow,
  from,
  fromAsync,
  lines,
  map,
  onCompletion,
  onEach,
  retry,
  takeWhile,
  through,
  timeout,
} from "@coldflow/flow";
import { EventSourceParserStream } from "eventsource-parser/stream";
import type { ServerEvent } from "../_event_stream.ts";
import { HttpError, retryAfterOf } from "../_http_error.ts";

/** Times are in milliseconds. Any event counts as a token; a comment does not. */
export interface ApiOptions {
  /** For each try, from the start of its request. */
  readonly firstToken?: number;
  readonly betweenTokens?: number;
  readonly backoff?: Backoff;
  /** The longest wait before a retry, whatever `Retry-After` asks for. */
  readonly maxRetryAfter?: number;
}

/** The API's events up to `[DONE]`, for the body and the key of `request`. */
export async function answerTo(request: Request, api: URL, {
  firstToken = 60_000,
  betweenTokens = 20_000,
  backoff = { initial: 500 },
  maxRetryAfter = 20_000,
}: ApiOptions): Promise<Flow<ServerEvent>> {
  const headers = [...request.headers].filter(([name]) =>
    name === "authorization" || name === "content-type"
  );
  const body = await request.bytes();

  return from(() => {
    // A retry after the first token would send the start of the answer twice.
    let started = false;
    return requestEvents(api, { headers, body }).pipe(
      timeout(betweenTokens, { first: firstToken }),
      onEach(() => started = true),
      retry(3, {
        when: (error) =>
          !started && (!(error instanceof HttpError) || error.isTransient),
        delay: (error) => retryAfterOf(error, maxRetryAfter),
        backoff,
      }),
      takeWhile(({ data }) => data !== "[DONE]", { inclusive: true }),
    );
  });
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

export function errorEvent(error: unknown): ServerEvent {
  const message = error instanceof Error ? error.message : String(error);
  return { event: "error", data: JSON.stringify({ error: { message } }) };
}
