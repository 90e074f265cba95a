import {
  Channel,
  first,
  type Flow,
  from,
  lines,
  map,
  take,
  TimeoutError,
  toArray,
} from "@coldflow/flow";
import {
  assertEquals,
  assertInstanceOf,
  assertMatch,
  assertRejects,
} from "@std/assert";
import { test } from "node:test";
import { loopback } from "../tests/support/loopback.ts";
import { finish, start } from "../tests/support/run_example.ts";
import { feed, type Message } from "./websocket_feed.ts";

const backoff = { initial: 1, jitter: 0 };
const seqs = (messages: Flow<Message>, count: number) =>
  messages.pipe(map(({ seq }) => seq), take(count), toArray());

/** What the server does with a connection: a number is sent as a `seq`. */
type Script = "refuse" | (number | string)[];
const CLOSE = "close";

/** Plays one script to each connection, and logs where it asked to resume. */
function server(...scripts: Script[]) {
  const afters: (string | null)[] = [];
  const sockets: WebSocket[] = [];
  const closed: Promise<unknown>[] = [];
  const listener = loopback((request) => {
    const script = scripts[afters.length] ?? [];
    afters.push(new URL(request.url).searchParams.get("after"));
    if (script === "refuse") return new Response(null, { status: 503 });
    const { socket, response } = Deno.upgradeWebSocket(request);
    sockets.push(socket);
    closed.push(new Promise((resolve) => socket.onclose = resolve));
    socket.onopen = () => {
      for (const step of script) {
        if (step === CLOSE) socket.close();
        else socket.send(typeof step === "number" ? `{"seq":${step}}` : step);
      }
    };
    return response;
  });
  return {
    url: new URL(`ws://127.0.0.1:${listener.port}`),
    afters,
    sockets,
    // It would wait for ever if the feed left a connection open.
    async [Symbol.asyncDispose]() {
      await Promise.all(closed);
      await listener[Symbol.asyncDispose]();
    },
  };
}

test("the feed resumes after its last message, and drops repeats and heartbeats", async () => {
  await using peer = server([0, CLOSE], [1, "{}", 2, CLOSE], "refuse", [2, 3]);
  assertEquals(await seqs(feed(peer.url, { backoff }), 4), [0, 1, 2, 3]);
  assertEquals(peer.afters, [null, "0", "2", "2"]);
});

test("the backoff grows until a connection works, and then starts over", async () => {
  await using peer = server("refuse", [CLOSE], "refuse", [1, CLOSE], "refuse", [
    2,
  ]);
  const waits: number[] = [];
  await seqs(
    feed(peer.url, { backoff, onRetry: (_, __, ms) => waits.push(ms) }),
    2,
  );
  assertEquals(waits, [1, 2, 4, 1, 2]);
});

test("a peer that falls silent is left for a new connection", async () => {
  await using peer = server([1], [2]);
  const errors: unknown[] = [];
  const messages = feed(peer.url, {
    backoff,
    silence: 250,
    onRetry: (error) => errors.push(error),
  });
  assertEquals(await seqs(messages, 2), [1, 2]);
  assertInstanceOf(errors[0], TimeoutError);
  assertEquals(peer.afters, [null, "1"]);
});

test("a peer that never answers the handshake is hung up on", async () => {
  using peer = Deno.listen({ hostname: "127.0.0.1", port: 0 });
  const errors = new Channel<unknown>({ capacity: Infinity });
  const stop = new AbortController();
  const reading = feed(new URL(`ws://127.0.0.1:${peer.addr.port}`), {
    backoff,
    silence: 100,
    onRetry: (error) => errors.trySend(error),
  }).collect(() => {}, stop);
  await from((await peer.accept()).readable).collect();
  assertInstanceOf(await errors.receive(), TimeoutError);
  using _secondTry = await peer.accept();
  stop.abort();
  await assertRejects(() => reading, DOMException);
});

test("readers share one connection, which outlasts all but the last", async () => {
  await using peer = server([1]);
  const messages = feed(peer.url);
  const [brief, patient] = [seqs(messages, 1), seqs(messages, 2)];
  assertEquals(await brief, [1]);
  const late = seqs(messages, 1);
  peer.sockets[0].send('{"seq":2}');
  assertEquals([await patient, await late, peer.afters], [[1, 2], [2], [null]]);
});

test("a burst before a close arrives whole", async () => {
  const burst = Array.from({ length: 3000 }, (_, seq) => seq);
  await using peer = server([...burst, CLOSE], [3000]);
  assertEquals(await seqs(feed(peer.url, { backoff }), 3001), [...burst, 3000]);
});

test("a bad message fails the feed, with no new connection", async () => {
  for (const bad of ["oops", "null", "[]", '{"seq":"7"}']) {
    await using peer = server([bad]);
    await assertRejects(
      () => feed(peer.url, { backoff }).collect(),
      Error,
      bad,
    );
    assertEquals(peer.afters.length, 1);
  }
});

const run = (...args: string[]) =>
  start("websocket_feed.ts", ["-N=127.0.0.1", "-E"], args);

test("the feed runs from the command line until Ctrl-C", async () => {
  await using peer = server([7, 8]);
  const child = run(peer.url.href, "7");
  assertEquals(await from(child.stdout).pipe(lines(), first()), '{"seq":8}');
  child.kill("SIGINT");
  assertEquals(
    await from(child.stderr).pipe(lines(), toArray()),
    ["Interrupted. Messages: 1"],
  );
  assertEquals([(await child.status).code, peer.afters], [130, ["7"]]);
});

test("Ctrl-C ends the feed while it is still connecting", async () => {
  using peer = Deno.listen({ hostname: "127.0.0.1", port: 0 });
  const child = run(`ws://127.0.0.1:${peer.addr.port}`);
  using _connection = await peer.accept();
  child.kill("SIGINT");
  const { code, err } = await finish(child);
  assertEquals([code, err], [130, ["Interrupted. Messages: 0"]]);
});

test("the feed needs a WebSocket address and a whole number", async () => {
  await using peer = server();
  for (const args of [[], ["data:,x"], [peer.url.href, "x"]]) {
    const { code, err } = await finish(run(...args));
    assertEquals([code, err.length], [2, 1]);
    assertMatch(err[0], /^Usage:/);
  }
});
