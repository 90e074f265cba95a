/** Stands in for a chat completion API, so that the proxy runs with no account. */
import {
  concat,
  delayEach,
  flowOf,
  from,
  map,
  toReadableStream,
} from "@coldflow/flow";
import { encodeEvent, eventResponse } from "../_event_stream.ts";

const SPEECH = `I am a stand-in for a model, and I speak slowly, so that you \
have time to try three things. Reload this page, and the answer goes on from \
where it was. Open its address in another tab, and both tabs show the same \
words. Press Stop in either tab, and I fall silent in both. Whatever you do, \
the proxy asks me only once.`;

/** Repeats the last message, and then gives its speech, a word every `pace` ms. */
export async function standIn(request: Request, pace = 200): Promise<Response> {
  let question: unknown;
  try {
    question = (await request.json())?.messages?.at?.(-1)?.content;
  } catch (error) {
    return refuse(`The body is not JSON: ${(error as Error).message}`);
  }
  if (typeof question !== "string") {
    return refuse("The last of the messages has no text as its content");
  }
  const tokens = from([`You asked: ${question}\n\n`, ...SPEECH.split(/(?= )/)])
    .pipe(
      delayEach(pace),
      map((content) => JSON.stringify({ choices: [{ delta: { content } }] })),
    );
  return eventResponse(
    concat(tokens, flowOf("[DONE]")).pipe(
      map((data) => encodeEvent({ data })),
      toReadableStream(),
    ),
  );
}

function refuse(why: string): Response {
  const example = '{"messages": [{"content": "Hello"}]}';
  return new Response(`${why}. Send, for example, ${example}`, { status: 400 });
}

/** Serves the stand-in on a free port. It does not hold the process open. */
export function serveStandIn(): URL {
  const server = Deno.serve(
    { hostname: "127.0.0.1", port: 0, onListen() {} },
    (request) => standIn(request),
  );
  server.unref();
  return new URL(`http://127.0.0.1:${server.addr.port}`);
}
