import { test } from "node:test";
import * as f from "@coldflow/flow";
import { assertEquals, assertRejects } from "@std/assert";
import { Hono } from "hono";
import { standIn } from "../../tests/support/harness.ts";
import { loopback } from "../../tests/support/loopback.ts";
import { outcomeOf } from "../../tests/support/runs.ts";
import { readEvents, sendEvents } from "./web_events.ts";

/** Serves `values` from Hono, and gathers what Hono, Deno and the recipe log. */
function serve(values: f.Flow<unknown>, heartbeat = Infinity) {
  const logged: unknown[] = [];
  const log = standIn(console, "error", (it: unknown) => logged.push(it));
  const app = new Hono().get(
    "/",
    (c) => sendEvents(c.req.raw, values, { heartbeat }),
  );
  const server = loopback((request) => app.fetch(request));
  return {
    url: server.origin,
    events: readEvents((ctx) => fetch(server.origin, ctx)),
    /** Waits for every response, and gives the log. */
    async stop() {
      using _ = log;
      await server[Symbol.asyncDispose]();
      return logged;
    },
  };
}

test("values arrive as they were sent, and then the end", async () => {
  const values = ["two\nlines\r é😀", { n: 1 }, "", null];
  const app = serve(f.from(values));
  assertEquals(await outcomeOf(app.events), [...values, "done"]);
  assertEquals(await app.stop(), []);
});

test("a client that leaves cancels the flow, and nothing is logged", async () => {
  const ended = new f.Channel<string>({ capacity: Infinity });
  const app = serve(
    f.concat(f.flowOf(1), f.timer(Infinity)).pipe(
      f.onCompletion<unknown>((_, { status }) => ended.trySend(status)),
    ),
  );
  assertEquals(await app.events.pipe(f.first()), 1);
  assertEquals(await ended.receive(), "cancelled");

  const controller = new AbortController();
  await assertRejects(() =>
    app.events.collect(() => controller.abort(), controller)
  );
  assertEquals(await ended.receive(), "cancelled");
  assertEquals(await app.stop(), []);
});

test("a failure is logged once, and fails the client after the values", async () => {
  const secret = new Error("The password is wrong");
  const app = serve(
    f.concat(f.flowOf(1), f.from(() => Promise.reject(secret))),
  );
  assertEquals((await outcomeOf(app.events)).map(String), [
    "1",
    "Error: The server's flow failed",
  ]);
  assertEquals(await app.stop(), [secret]);
});

test("a HEAD request is answered, and starts nothing", async () => {
  let starts = 0;
  const values = f.from(() => (starts++, f.timer(Infinity)));
  const app = serve(values);
  await using plain = loopback((request) => sendEvents(request, values));
  for (const url of [app.url, plain.origin]) {
    const { headers } = await fetch(url, { method: "HEAD" });
    assertEquals(headers.get("content-type"), "text/event-stream");
  }
  assertEquals([await app.stop(), starts], [[], 0]);
});

test("a silent flow sends heartbeats", async () => {
  const app = serve(f.timer(Infinity), 1);
  const { body } = await fetch(app.url);
  assertEquals(await f.from(body!).pipe(f.lines(), f.first()), ": heartbeat");
  assertEquals(await app.stop(), []);
});

test("a response that is cut short, or is no event stream, fails the reader", async () => {
  const headers = { "content-type": "text/event-stream" };
  const read = async (response: Response) =>
    (await outcomeOf(readEvents(() => response))).map(String);
  assertEquals(await read(new Response("data: 1\n\ndata: 2", { headers })), [
    "1",
    "Error: The events were cut short",
  ]);
  assertEquals(await read(Response.json({}, { status: 404 })), [
    "Error: Not an event stream: HTTP 404 application/json",
  ]);
});
