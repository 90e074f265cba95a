/** A worker whose requests share one running flow, at its top level or in a Durable Object. */
import * as f from "@coldflow/flow";
import { terminated, turns } from "./engine_programs.js";

function respondWith(ticks) {
  const encoder = new TextEncoder();
  return new Response(ticks.pipe(
    f.map((n) => encoder.encode(`${n}\n`)),
    f.toReadableStream(),
  ));
}

/** Each response ends after the given number of values, once two have begun. */
function createFeed() {
  const ticks = f.interval(5).pipe(f.share());
  let requests = 0;
  let hasOneEnded = false;
  return (count) => {
    requests++;
    let sent = 0;
    // workerd may end a request that has no timer of its own, as one that hangs.
    // Its collector would then hold up the flow, and with it the other response.
    const alive = setInterval(() => hasOneEnded && clearInterval(alive), 5);
    return respondWith(ticks.pipe(
      f.takeWhile(() => requests < 2 || sent++ < count),
      f.onCompletion(() => void (hasOneEnded = true)),
    ));
  };
}

const countOf = (request) =>
  Number(new URL(request.url).searchParams.get("count"));

export class Feed {
  #respond = createFeed();

  fetch(request) {
    return this.#respond(countOf(request));
  }
}

const respondFromTopLevel = createFeed();

export default {
  async fetch(request, { FEED, SELF }) {
    switch (new URL(request.url).pathname) {
      case "/top-level":
        return respondFromTopLevel(countOf(request));
      case "/durable":
        return FEED.get(FEED.idFromName("feed")).fetch(request);
      case "/turns":
        return Response.json(
          await turns(() => SELF.fetch("http://127.0.0.1/")),
        );
      case "/terminated":
        return Response.json(await terminated());
      default:
        return new Response();
    }
  },
};
