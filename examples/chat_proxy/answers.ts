/** Answers that outlive their requests, so that clients can share and resume them. */
import {
  catchError,
  concat,
  first,
  type Flow,
  flowOf,
  map,
  withIndex,
} from "@coldflow/flow";
import { RunUnavailableError, SharedRuns } from "@coldflow/flow/service";
import type { ServerEvent } from "../_event_stream.ts";
import { errorEvent } from "./api.ts";

/** Times are in milliseconds. */
export interface AnswersOptions {
  /** How long an answer goes on while nobody watches it. */
  readonly stopTimeout?: number;
  /** How long an answer stays after its end. */
  readonly keep?: number;
  readonly maxAnswers?: number;
}

const START: ServerEvent = { event: "start", data: "{}" };
const STOPPED: ServerEvent = { event: "stopped", data: "{}" };
const STOP = new Error("A client stopped the answer");

/** The id of an answer's last event. Every other event has its position as its id. */
const END = "end";

export class Answers {
  readonly #runs: SharedRuns<string, ServerEvent>;
  readonly #send: (events: Flow<ServerEvent>) => Response;

  constructor(
    send: (events: Flow<ServerEvent>) => Response,
    { stopTimeout = 30_000, keep = 60_000, maxAnswers = 1000 }: AnswersOptions,
  ) {
    this.#send = send;
    this.#runs = new SharedRuns({
      stopTimeout,
      keep,
      maxRuns: maxAnswers,
      replay: 100_000, // a late tab needs every token
    });
  }

  async start(answer: Flow<ServerEvent>): Promise<Response> {
    // Whoever knows the id can read and stop the answer.
    const id = crypto.randomUUID();
    const events = concat(flowOf(START), answer).pipe(
      withIndex(),
      map(({ index, value }) => ({
        ...value,
        id: value.data === "[DONE]" ? END : index,
      })),
    );
    try {
      // This reader leaves at `START`. A client then has `stopTimeout` to come.
      await this.#runs.share(id, events).pipe(first());
    } catch (error) {
      if (!(error instanceof RunUnavailableError)) throw error;
      return new Response("No room for another answer\n", { status: 503 });
    }
    const headers = { location: `/answers/${id}` };
    return Response.json({ id }, { status: 201, headers });
  }

  watch(id: string, request: Request): Response {
    // An `EventSource` sends the header when it reconnects. A reloaded page makes
    // a new one, which cannot be given headers, so the page uses the query.
    const last = request.headers.get("last-event-id") ||
      new URL(request.url).searchParams.get("last-event-id");
    if (last && last !== END && !/^\d{1,15}$/.test(last)) {
      const message = `Last-Event-ID must be the id of an event, received ${
        JSON.stringify(last)
      }\n`;
      return new Response(message, { status: 400 });
    }
    const from = last ? Number(last) + 1 : 0;
    if (last === END || !this.#runs.has(id, { from })) {
      // With this status, an `EventSource` does not try again.
      const headers = { "cache-control": "no-store" };
      return new Response(null, { status: 204, headers });
    }
    return this.#send(
      this.#runs.resume(id, { from }).pipe(
        catchError<ServerEvent>((error, { emit }) =>
          emit({ ...(error === STOP ? STOPPED : errorEvent(error)), id: END })
        ),
      ),
    );
  }

  async stop(id: string): Promise<Response> {
    const exists = this.#runs.has(id, { from: "now" });
    await this.#runs.cancel(id, STOP);
    return new Response(null, { status: exists ? 204 : 404 });
  }

  close(): Promise<void> {
    return this.#runs.close();
  }
}
