import {
  Channel,
  filter,
  first,
  type Flow,
  from,
  lines,
  map,
  onEach,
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
import { FakeTime } from "@std/testing/time";
import { once } from "node:events";
import type { AddressInfo } from "node:net";
import { test } from "node:test";
import { WebSocketServer } from "ws";
import { settle, standIn } from "../tests/support/harness.ts";
import { loopback } from "../tests/support/loopback.ts";
import { finish, start } from "../tests/support/run_example.ts";
import { feed, type Message } from "./websocket_feed.ts";

const backoff = { initial: 1, jitter: 0 };
const seqs = (messages: Flow<Message>, count: number) =>
  messages.pipe(map(({ seq }) => seq), take(count), toArray());

/** What the server does with a connection: a number is sent as a `seq`. */
type Script = "refuse" | Response | (number | string | Close)[];
type Close = { code: number; reason?: string };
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
    if (script instanceof Response) return script;
    const { socket, response } = Deno.upgradeWebSocket(request);
    sockets.push(socket);
    closed.push(new Promise((resolve) => socket.onclose = resolve));
    socket.onopen = () => {
      for (const step of script) {
        if (step === CLOSE) socket.close();
        else if (typeof step === "object") socket.close(step.code, step.reason);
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

/** The waits before each new connection, until the message with `seq` 99. */
async function waitsOf(url: URL, options = {}) {
  const waits: number[] = [];
  await feed(url, {
    backoff,
    onRetry: (_, __, ms) => waits.push(ms),
    ...options,
  })
    .pipe(filter(({ seq }) => seq === 99), first());
  return waits;
}

test("a heartbeat, a repeat or an overloaded server does not reset the backoff", async () => {
  const busy = { code: 1013 };
  for (
    const scripts of [
      [["{}", busy], ["{}", busy], ["{}", busy]],
      [["{}", CLOSE], ["{}", { code: 1011 }], ["{}", { code: 1001 }]],
      [[1, CLOSE], [1, CLOSE], [1, CLOSE]],
      [[1, busy], [2, busy], [3, busy]],
    ]
  ) {
    await using peer = server(...scripts, [99]);
    assertEquals(await waitsOf(peer.url), [1, 2, 4]);
  }
});

test("a connection that lasts resets the backoff, with heartbeats alone", async () => {
  let time = 0;
  using _clock = standIn(performance, "now", () => time);
  let tries = 0;
  const peer = new WebSocketServer({
    host: "127.0.0.1",
    port: 0,
    verifyClient: (_, answer) => answer(++tries > 2, 503),
  });
  await once(peer, "listening");
  try {
    const url = new URL(
      `ws://127.0.0.1:${(peer.address() as AddressInfo).port}`,
    );
    const waits = waitsOf(url, { silence: 20_000 });
    const [lasting] = await once(peer, "connection");
    for (; time <= 20_000; time += 5000) {
      lasting.send("{}");
      // The answer to a ping shows that the heartbeat before it has been read.
      lasting.ping();
      await once(lasting, "pong");
    }
    lasting.close();
    const [next] = await once(peer, "connection");
    next.send('{"seq":99}');
    assertEquals(await waits, [1, 2, 1]);
  } finally {
    await new Promise((resolve) => peer.close(resolve));
  }
});

test("a refusal's Retry-After is obeyed, up to the longest backoff", async () => {
  const refusal = (seconds: string) =>
    new Response(null, { status: 429, headers: { "retry-after": seconds } });
  await using peer = server(refusal("0.02"), refusal("3600"), refusal("0"), [
    99,
  ]);
  assertEquals(await waitsOf(peer.url, { backoff: { ...backoff, max: 50 } }), [
    20,
    50,
    4,
  ]);
});

test("a close or a refusal that no retry would mend fails the feed, and says why", async () => {
  for (
    const [script, message] of [
      ...[1002, 1003, 1008, 1009, 3000, 4001].map((
        code,
      ) => [[{ code, reason: "No" }], `closed with ${code}: No`]),
      ...[200, 401, 403, 404].map((
        status,
      ) => [new Response("No", { status }), `HTTP ${status}`]),
    ] as [Script, string][]
  ) {
    await using peer = server(script, [1]);
    await assertRejects(
      () => seqs(feed(peer.url, { backoff }), 1),
      Error,
      message,
    );
    assertEquals(peer.afters.length, 1);
  }
});

test("`when` decides which failures are retried", async () => {
  await using peer = server([{ code: 4000 }], [99]);
  assertEquals(
    await waitsOf(peer.url, { when: ({ code }: Close) => code === 4000 }),
    [
      1,
    ],
  );
});

test("a normal close ends the feed after its last message", async () => {
  await using peer = server([1, 2, { code: 1000 }], [3]);
  assertEquals(await seqs(feed(peer.url, { backoff }), 3), [1, 2]);
});

test("a peer that falls silent is left for a new connection", async () => {
  await using peer = server([1], [2]);
  // The clock moves only after the first message, and for the backoff.
  using time = new FakeTime();
  const advance = (ms: number) => void settle().then(() => time.tick(ms));
  const errors: unknown[] = [];
  const messages = feed(peer.url, {
    backoff,
    silence: 250,
    onRetry: (error, _, ms) => (errors.push(error), advance(ms)),
  }).pipe(onEach(({ seq }) => seq === 1 && advance(250)));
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

test("a frame that breaks the protocol fails the feed", async () => {
  const peer = new WebSocketServer({ host: "127.0.0.1", port: 0 });
  await once(peer, "listening");
  peer.on(
    "connection",
    (socket) => socket.send(Uint8Array.of(0xff), { binary: false }),
  );
  try {
    const messages = feed(
      new URL(`ws://127.0.0.1:${(peer.address() as AddressInfo).port}`),
      {
        onRetry: () => {
          throw new Error("Retried");
        },
      },
    );
    await assertRejects(() => messages.collect(), Error, "invalid UTF-8");
  } finally {
    await new Promise((resolve) => peer.close(resolve));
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

test("the command says why the server ended the feed", async () => {
  for (
    const [close, code, err] of [
      [{ code: 1000, reason: "Done" }, 0, [
        "The connection was closed with 1000: Done",
        "Messages: 1",
      ]],
      [{ code: 4001, reason: "Bad key" }, 1, [
        "Error: The connection was closed with 4001: Bad key",
      ]],
    ] as [Close, number, string[]][]
  ) {
    await using peer = server([1, close], ["not JSON"]);
    assertEquals(await finish(run(peer.url.href)), {
      code,
      out: ['{"seq":1}'],
      err,
    });
  }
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
