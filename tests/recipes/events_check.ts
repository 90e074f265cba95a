/** The recipes for server-sent events, over loopback HTTP. */
import { once } from "node:events";
import { createServer, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { test } from "node:test";
import * as f from "@coldflow/flow";
import { assertEquals, assertRejects } from "@std/assert";
import { readEvents } from "../../examples/recipes/read_events.ts";
import { sendEvents } from "../../examples/recipes/send_events.ts";

const HEADERS = { "content-type": "text/event-stream" };

type Handler = (response: ServerResponse) => unknown;

async function serve(handle: Handler) {
  const server = createServer((_, response) => handle(response));
  await once(server.listen(0, "127.0.0.1"), "listening");
  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    /** Resolves to the next response, once its request has come. */
    next: async () => (await once(server, "request"))[1],
    [Symbol.dispose]: () => server.close().closeAllConnections(),
  };
}

/** A server that passes on the data of the events at `url`. */
const proxyOf = ({ url }: { url: string }) =>
  serve((response) =>
    sendEvents(readEvents(url).pipe(f.map(({ data }) => data)), response)
  );

test("events are read with any line end, and with an invalid byte", async () => {
  const body = "data: a\r\ndata: b\r\n\r\n: note\n\ndata: \xff\n\ndata: c\r\r";
  using server = await serve((response) =>
    response.writeHead(200, HEADERS).end(body, "latin1")
  );
  const events = await readEvents(server.url).pipe(f.toArray());
  assertEquals(events.map(({ data }) => data), ["a\nb", "\ufffd", "c"]);
});

test("a failure before the first value gives 502", async (t) => {
  const log = t.mock.method(console, "error", () => {});
  const failures: Handler[] = [
    (response) => response.writeHead(500).end(),
    (response) => response.end("<html>"),
    (response) => response.destroy(),
    (response) =>
      response.writeHead(200, HEADERS).write(
        ": note\n\n",
        () => response.destroy(),
      ),
  ];
  for (const fail of failures) {
    using upstream = await serve(fail);
    using proxy = await proxyOf(upstream);
    await assertRejects(
      () => readEvents(proxy.url).collect(),
      Error,
      "HTTP 502",
    );
  }
  assertEquals(log.mock.callCount(), failures.length);
});

test("a later failure comes as a last event, after the values", async (t) => {
  t.mock.method(console, "error", () => {});
  const values = f.flow(async ({ emit }) => {
    await emit("two\nlines");
    throw new Error("Failed");
  });
  using server = await serve((response) => sendEvents(values, response));
  const events = await readEvents(server.url).pipe(f.toArray());
  assertEquals(
    events.map(({ event, data }) => [event, JSON.parse(data)]),
    [[undefined, "two\nlines"], ["error", "failed"]],
  );
});

test("an empty flow gives an empty stream", async () => {
  using server = await serve((response) => sendEvents(f.emptyFlow(), response));
  assertEquals(await readEvents(server.url).pipe(f.toArray()), []);
});

test("a HEAD request gets the headers, and starts no flow", async () => {
  let collections = 0;
  const values = f.interval(10).pipe(f.onStart(() => void collections++));
  using server = await serve((response) => sendEvents(values, response));
  const { status, headers } = await fetch(server.url, { method: "HEAD" });
  assertEquals(
    [status, headers.get("content-type"), collections],
    [200, "text/event-stream", 0],
  );
});

test("a client that stops early closes the upstream's connection", async () => {
  using upstream = await serve((response) =>
    response.writeHead(200, HEADERS).write("data: a\n\n")
  );
  using proxy = await proxyOf(upstream);
  const closed = upstream.next().then((response) => once(response, "close"));
  assertEquals((await readEvents(proxy.url).pipe(f.first())).data, '"a"');
  await closed;
});

test("so does a client that leaves before the first value", async () => {
  using upstream = await serve(() => {});
  using proxy = await proxyOf(upstream);
  const leave = new AbortController();
  const reading = readEvents(proxy.url).pipe(f.first({ signal: leave.signal }));
  const closed = once(await upstream.next(), "close");
  leave.abort(new Error("Left"));
  await assertRejects(() => reading, Error, "Left");
  await closed;
});
