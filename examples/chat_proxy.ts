/**
 * Streams the answers of a chat completion API, which sends an event for each
 * token and then `data: [DONE]`. With no `API_URL`, it asks a built-in stand-in.
 *
 *     npm ci
 *     deno run -N examples/chat_proxy.ts [API_URL] [PORT]
 *
 * Open http://127.0.0.1:8000 and ask something. Then reload the page, or open
 * its address in a second tab.
 *
 * | Request              | What it does                                          |
 * | -------------------- | ----------------------------------------------------- |
 * | `POST /answers`      | Starts an answer, and gives its address in `Location` |
 * | `GET /answers/ID`    | Its events after `Last-Event-ID`; 204 if it is gone   |
 * | `DELETE /answers/ID` | Stops it, and tells every client                      |
 * | Any other `POST`     | An answer for one client, aborted when that leaves    |
 *
 *     curl -N http://127.0.0.1:8000 --json '{"stream": true, "messages": […]}'
 *
 * A client's body and `Authorization` are passed on. A stream starts at once, so
 * that it can carry heartbeats. A failure therefore comes as a last event, named
 * `error`, and not as a status.
 */
import {
  catchError,
  type Flow,
  keepAlive,
  map,
  toReadableStream,
} from "@coldflow/flow";
import {
  encodeEvent,
  eventResponse,
  HEARTBEAT,
  listen,
  type ServerEvent,
} from "./_event_stream.ts";
import { Answers, type AnswersOptions } from "./chat_proxy/answers.ts";
import { answerTo, type ApiOptions, errorEvent } from "./chat_proxy/api.ts";
import { pageFile } from "./chat_proxy/files.ts";
import { serveStandIn } from "./chat_proxy/stand_in.ts";

export interface ProxyOptions extends ApiOptions, AnswersOptions {
  /** The milliseconds of silence after which a client gets a comment. */
  readonly heartbeat?: number;
}

/** A handler of requests. Disposing of it stops the answers under `/answers`. */
export type ChatProxy =
  & ((request: Request) => Promise<Response>)
  & AsyncDisposable;

export function chatProxy(api: URL, options: ProxyOptions = {}): ChatProxy {
  const { heartbeat = 10_000 } = options;
  const send = (events: Flow<ServerEvent>): Response =>
    eventResponse(
      events.pipe(
        map(encodeEvent),
        keepAlive(heartbeat, HEARTBEAT),
        toReadableStream(),
      ),
    );
  const answers = new Answers(send, options);

  async function handle(request: Request): Promise<Response> {
    const { method } = request;
    const { pathname } = new URL(request.url);
    const id = /^\/answers\/([^/]+)$/.exec(pathname)?.[1];
    if (id) {
      if (method === "GET") return answers.watch(id, request);
      if (method === "DELETE") return await answers.stop(id);
      return notAllowed("GET, DELETE");
    }
    if (method === "POST") {
      const answer = await answerTo(request, api, options);
      if (pathname === "/answers") return await answers.start(answer);
      return send(answer.pipe(
        catchError<ServerEvent>((error, { emit }) => emit(errorEvent(error))),
      ));
    }
    const file = pageFile(pathname);
    if (file && method === "GET") return file;
    return notAllowed(file ? "GET, POST" : "POST");
  }
  return Object.assign(handle, {
    [Symbol.asyncDispose]: () => answers.close(),
  });
}

function notAllowed(allow: string): Response {
  return new Response(null, { status: 405, headers: { allow } });
}

if (import.meta.main) {
  const args = [...Deno.args];
  const hasApi = args.length > 0 && !/^\d+$/.test(args[0]);
  const api = hasApi ? URL.parse(args.shift()!) : serveStandIn();
  const [port = "8000", ...extra] = args;
  if (!api || !/^https?:$/.test(api.protocol) || extra.length > 0) {
    console.error("Usage: chat_proxy.ts [http[s]://HOST/PATH] [PORT]");
    Deno.exit(2);
  }
  listen(port, chatProxy(api));
}
