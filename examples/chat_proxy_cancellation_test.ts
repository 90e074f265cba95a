import { test } from "node:test";
import { assert, assertEquals } from "@std/assert";
import { delay, flowOf, from, map, toReadableStream } from "@coldflow/flow";
import { testCancellation } from "@coldflow/flow/testing";
import { HttpError } from "./_http_error.ts";
import { chatProxy } from "./chat_proxy.ts";

/** An answer that takes 100 ms for each token. */
function answer(): Response {
  const body = flowOf("a", "b", "[DONE]").pipe(
    map(async (data, ctx) => {
      await delay(100, ctx);
      return new TextEncoder().encode(`data: ${data}\n\n`);
    }),
    toReadableStream(),
  );
  return new Response(body, {
    headers: { "content-type": "text/event-stream" },
  });
}

for (const failures of [0, 1]) {
  test(`no request outlives its client, with ${failures} failed tries`, async () => {
    const realFetch = globalThis.fetch;
    let requests = 0;
    let answers = 0;
    globalThis.fetch = async (_, init) => {
      const signal = init!.signal!;
      await delay(50, { signal });
      if (requests++ < failures) return new Response("busy", { status: 503 });
      answers++;
      return answer();
    };
    const url = new URL("http://127.0.0.1/");
    const proxy = chatProxy(url, { heartbeat: 80 });
    try {
      // A request that was not aborted would leave the timer of its answer.
      await testCancellation(async (ctx) => {
        requests = 0;
        const response = await proxy(new Request(url, { method: "POST" }));
        assertEquals(response.status, 200);
        await from(response.body!).collect(() => {}, ctx).catch((error) => {
          // A client that leaves just as a try fails gets that failure.
          if (!(error instanceof HttpError)) throw error;
        });
      });
    } finally {
      globalThis.fetch = realFetch;
    }
    assert(answers > 1);
  });
}
