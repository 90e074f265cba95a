import {
  Channel,
  filter,
  first,
  from,
  lines,
  map,
  MutableSharedFlow,
  receiveAsFlow,
  take,
  toArray,
} from "@coldflow/flow";
import { assert, assertEquals, assertMatch } from "@std/assert";
import { test } from "node:test";
import { listening, loopback } from "../tests/support/loopback.ts";
import { finish, start } from "../tests/support/run_example.ts";
import { eventHandler } from "./sse.ts";

const serve = (...args: Parameters<typeof eventHandler>) =>
  loopback(eventHandler(...args));

/** A client that reads only when asked for the next value of `field`. */
async function connect(url: string, field: string) {
  const response = await fetch(url);
  assertEquals(response.headers.get("content-type"), "text/event-stream");
  const values = from(response.body!).pipe(
    lines(),
    filter((line) => line.startsWith(`${field}: `)),
    map((line): unknown => JSON.parse(line.slice(field.length + 2))),
  )[Symbol.asyncIterator]();
  return {
    next: async () => (await values.next()).value,
    leave: async () => void await values.return?.(),
  };
}

test("clients share one upstream, which stops when the last has gone", async () => {
  const upstream = new MutableSharedFlow<string>();
  await using server = serve(upstream);
  assertEquals(upstream.subscriptionCount.value, 0);
  const clients = await Promise.all(
    Array.from({ length: 20 }, () => connect(server.origin, "data")),
  );
  assertEquals(upstream.subscriptionCount.value, 1);
  while (clients.length > 0) {
    const text = `${clients.length}\nleft`;
    await upstream.emit(text);
    for (const client of clients) assertEquals(await client.next(), text);
    await clients.pop()!.leave();
  }
  await upstream.subscriptionCount.pipe(filter((n) => n === 0), first());
});

test("a stalled client skips events, and the other misses none", async () => {
  const channel = new Channel<string>();
  await using server = serve(receiveAsFlow(channel));
  const stalled = await connect(server.origin, "id");
  const reader = await connect(server.origin, "id");
  // Far more than the socket's buffers and the library's can hold together.
  const count = 600;
  const payload = "x".repeat(64 * 1024);
  for (let id = 0; id < count; id++) {
    await channel.send(payload);
    assertEquals(await reader.next(), id);
  }
  channel.close();
  assertEquals(await reader.next(), undefined);

  const ids: unknown[] = [];
  for (let id; (id = await stalled.next()) !== undefined;) ids.push(id);
  assert(ids.length < count);
  assertEquals(ids.at(-1), count - 1);
});

test("ids go on where they were when the only client reconnects", async () => {
  const upstream = new MutableSharedFlow<string>();
  await using server = serve(upstream);
  const ids: unknown[] = [];
  for (let visit = 0; visit < 3; visit++) {
    const client = await connect(server.origin, "id");
    await upstream.emit("news");
    ids.push(await client.next());
    await client.leave();
    await upstream.subscriptionCount.pipe(filter((n) => n === 0), first());
  }
  assertEquals(ids, [0, 1, 2]);
});

test("a client gets heartbeats, with no id, while the upstream is silent", async () => {
  await using server = serve(new MutableSharedFlow(), { heartbeat: 1 });
  const { body } = await fetch(server.origin);
  assertEquals(
    await from(body!).pipe(lines(), take(4), toArray()),
    [": heartbeat", "", ": heartbeat", ""],
  );
});

test("the event server runs from the command line, with ids that no earlier run used", async () => {
  const began = Date.now();
  await using server = await listening(
    start("sse.ts", ["-N=127.0.0.1"], ["0"]),
  );
  const { body } = await fetch(server.origin);
  const [id, data] = await from(body!).pipe(lines(), take(2), toArray());
  assert(Number(id.slice("id: ".length)) >= began);
  assertMatch(data, /^data: \{"time":"\d{4}-/);
});

test("the event server answers a bad or busy port with one line", async () => {
  await using busy = serve(new MutableSharedFlow());
  for (const port of ["http", "70000", `${busy.port}`]) {
    const { code, err } = await finish(
      start("sse.ts", ["-N=127.0.0.1"], [port]),
    );
    assertEquals([code, err.length], [1, 1]);
  }
});
