import {
  Channel,
  concat,
  filter,
  first,
  type Flow,
  flowOf,
  from,
  interval,
  lines,
  map,
  onCompletion,
  receiveAsFlow,
  take,
  toArray,
  toReadableStream,
  yieldNow,
} from "@coldflow/flow";
import { assert, assertEquals, assertMatch } from "@std/assert";
import { test } from "node:test";
import { listening, loopback } from "../tests/support/loopback.ts";
import { finish, start } from "../tests/support/run_example.ts";
import { eventResponse } from "./_event_stream.ts";
import { chatProxy, type ProxyOptions } from "./chat_proxy.ts";

const TOKEN = "data: Hi\n\n";
const DONE = "data: [DONE]\n\n";
const failure = (message: string) =>
  `event: error\ndata: ${JSON.stringify({ error: { message } })}\n\n`;

const encode = (text: string) => new TextEncoder().encode(text);
const silence = receiveAsFlow(new Channel<string>());
const streaming = (texts: Flow<string>) =>
  eventResponse(texts.pipe(map(encode), toReadableStream()));
const saying = (...texts: string[]) => () => streaming(from(texts));
const stalling = (...texts: string[]) => () =>
  streaming(concat(from(texts), silence));
const refusing = (status: number, headers = {}) => () =>
  new Response("No", { status, headers });

type Answer = (request: Request) => Response | Promise<Response>;

/** A proxy for an API that gives each of `answers` in turn, and repeats the last. */
function proxy(answers: Answer[], options?: ProxyOptions) {
  const times: number[] = [];
  const api = loopback((request) => {
    const tries = times.push(performance.now());
    return answers[Math.min(tries, answers.length) - 1](request);
  });
  const server = loopback(
    chatProxy(new URL(api.origin), { backoff: { initial: 1 }, ...options }),
  );
  const post = () => fetch(server.origin, { method: "POST", body: "{}" });
  return {
    origin: server.origin,
    times,
    post,
    text: async () => (await post()).text(),
    // It would wait for ever if the proxy left a request to the API open.
    async [Symbol.asyncDispose]() {
      await server[Symbol.asyncDispose]();
      await api[Symbol.asyncDispose]();
    },
  };
}

test("events that are cut at every byte arrive whole, with any line ending", async () => {
  const events = `id: 1\nevent: delta\ndata: é€😀\ndata:  two\n\n${DONE}`;
  for (const ending of ["\n", "\r\n", "\r"]) {
    const bytes = from(encode(`\uFEFF${events}`.replaceAll("\n", ending))).pipe(
      map((byte, ctx) => yieldNow(ctx).then(() => Uint8Array.of(byte))),
    );
    await using chat = proxy([
      () => eventResponse(bytes.pipe(toReadableStream())),
    ]);
    assertEquals(await chat.text(), events);
  }
});

test("an invalid byte becomes U+FFFD, and the answer goes on", async () => {
  for (const bad of [[0xff], [0xe2, 0x82]]) {
    const bytes = [
      encode("data: a"),
      Uint8Array.from(bad),
      encode(`\n\n${DONE}`),
    ];
    await using chat = proxy([
      () => eventResponse(from(bytes).pipe(toReadableStream())),
    ]);
    assertEquals(await chat.text(), `data: a\uFFFD\n\n${DONE}`);
  }
});

test("a token is passed on as it comes, and [DONE] ends the request", async () => {
  const tokens = new Channel<string>();
  await using chat = proxy([() => streaming(receiveAsFlow(tokens))]);
  const received = from((await chat.post()).body!).pipe(
    lines(),
    filter(Boolean),
  )
    .values();
  for (const event of [TOKEN, TOKEN, DONE]) {
    await tokens.send(event);
    assertEquals((await received.next()).value, event.trim());
  }
  assert((await received.next()).done);
});

test("failures before the first token are retried, unseen by the client", async () => {
  await using chat = proxy([
    refusing(503),
    saying(),
    saying("data: half"),
    saying(TOKEN, DONE),
  ]);
  assertEquals([await chat.text(), chat.times.length], [TOKEN + DONE, 4]);
});

test("the proxy gives up after four tries, or one that no other would mend", async () => {
  const whole = () => Response.json({});
  for (
    const [answer, message, tries] of [
      [refusing(500), "HTTP 500: No", 4],
      [refusing(401), "HTTP 401: No", 1],
      [whole, 'HTTP 200: not an event stream; send "stream": true', 1],
    ] as const
  ) {
    await using chat = proxy([answer]);
    assertEquals(await chat.text(), failure(message));
    assertEquals(chat.times.length, tries);
  }
});

test("a retry waits for Retry-After in place of the backoff", async () => {
  await using chat = proxy(
    [refusing(429, { "retry-after": "0.1" }), saying(DONE)],
    { backoff: { initial: 3_600_000 } },
  );
  assertEquals(await chat.text(), DONE);
  // A lower bound, which a slow machine cannot break.
  assert(chat.times[1] - chat.times[0] >= 99);
});

test("a retry waits no longer than maxRetryAfter", async () => {
  for (
    const value of ["3600", "9".repeat(400), "Fri, 01 Jan 2999 00:00:00 GMT"]
  ) {
    await using chat = proxy(
      [refusing(429, { "retry-after": value }), saying(DONE)],
      { maxRetryAfter: 1 },
    );
    assertEquals(await chat.text(), DONE);
  }
});

test("each try has a limit for its first token, which comments do not meet", async () => {
  const comments = () => streaming(interval(1).pipe(map(() => ": wait\n\n")));
  await using chat = proxy([comments], { firstToken: 20 });
  assertEquals(
    await chat.text(),
    failure("Timed out after 20 ms without a value"),
  );
});

test("after the first token, a stall or an early end is reported and not retried", async () => {
  await using stalled = proxy([stalling(TOKEN)], { betweenTokens: 1 });
  assertEquals(
    await stalled.text(),
    TOKEN + failure("Timed out after 1 ms without a value"),
  );
  await using cut = proxy([saying(TOKEN, TOKEN, "data: half")]);
  assertEquals(
    await cut.text(),
    TOKEN + TOKEN + failure("The answer was cut short"),
  );
  assertEquals([stalled.times.length, cut.times.length], [1, 1]);
});

test("a connection that breaks loses no token, and after [DONE] is no failure", async () => {
  for (const sent of [TOKEN.repeat(50), TOKEN + DONE]) {
    using api = Deno.listen({ hostname: "127.0.0.1", port: 0 });
    await using server = loopback(
      chatProxy(new URL(`http://127.0.0.1:${api.addr.port}`)),
    );
    const response = await fetch(server.origin, { method: "POST" });
    using connection = await api.accept();
    await connection.read(new Uint8Array(4096));
    await connection.write(encode(
      `HTTP/1.1 200 OK\r\ncontent-type: text/event-stream\r\ncontent-length: 9999\r\n\r\n${sent}`,
    ));
    await connection.closeWrite();
    const text = await response.text();
    assertEquals(text.slice(0, sent.length), sent);
    assertMatch(
      text.slice(sent.length),
      sent.endsWith(DONE) ? /^$/ : /^event: error\n/,
    );
  }
});

test("the client gets heartbeats while it waits for a token or a retry", async () => {
  for (const answer of [stalling(), refusing(429, { "retry-after": "3600" })]) {
    await using chat = proxy([answer], { heartbeat: 5, betweenTokens: 1 });
    assertEquals(
      await from((await chat.post()).body!).pipe(
        lines(),
        filter(Boolean),
        take(5),
        toArray(),
      ),
      Array(5).fill(": heartbeat"),
    );
  }
});

test("a client that leaves in the middle of an answer aborts the request", async () => {
  const ended = Promise.withResolvers<string>();
  const answer = concat(flowOf(TOKEN), silence).pipe(
    onCompletion<string>((_, { status }) => ended.resolve(status)),
  );
  await using chat = proxy([() => streaming(answer)], {
    heartbeat: Infinity,
    betweenTokens: Infinity,
  });
  await from((await chat.post()).body!).pipe(first());
  assertEquals([await ended.promise, chat.times.length], ["cancelled", 1]);
});

test("a client that leaves before the API has answered aborts the request", async () => {
  using api = Deno.listen({ hostname: "127.0.0.1", port: 0 });
  await using server = loopback(
    chatProxy(new URL(`http://127.0.0.1:${api.addr.port}`), {
      heartbeat: Infinity,
      firstToken: Infinity,
    }),
  );
  const response = await fetch(server.origin, { method: "POST" });
  const received = from((await api.accept()).readable).pipe(lines()).values();
  assertMatch((await received.next()).value!, /^POST /);
  await response.body!.cancel();
  // The lines end when the proxy hangs up.
  assertEquals((await Array.fromAsync(received)).at(-1), "");
});

test("the proxy runs from the command line, and passes on the body and the key", async () => {
  await using api = loopback(async (request) => {
    const { authorization, cookie } = Object.fromEntries(request.headers);
    const echo = `data: ${authorization} ${cookie} ${await request.text()}\n\n`;
    return streaming(flowOf(echo, DONE));
  });
  await using server = await listening(
    start("chat_proxy.ts", ["-N=127.0.0.1"], [api.origin, "0"]),
  );
  const response = await fetch(server.origin, {
    method: "POST",
    headers: { authorization: "Bearer key", cookie: "a=b" },
    body: '"é"',
  });
  assertEquals(
    await response.text(),
    `data: Bearer key undefined "é"\n\n${DONE}`,
  );
  assertEquals((await fetch(server.origin, { method: "HEAD" })).status, 405);
});

test("with no API, the proxy asks its stand-in, and serves its page", async () => {
  await using server = await listening(
    start("chat_proxy.ts", ["-N=127.0.0.1"], ["0"]),
  );
  const body = JSON.stringify({ messages: [{ content: "é?" }] });
  const response = await fetch(server.origin, { method: "POST", body });
  assertMatch(await from(response.body!).pipe(lines(), first()), /asked: é\?/);
  assertMatch(await (await fetch(server.origin)).text(), /^<!DOCTYPE html>/);
});

test("the stand-in does not keep a proxy alive that cannot listen", async () => {
  const { code, err } = await finish(
    start("chat_proxy.ts", ["-N=127.0.0.1"], ["65536"]),
  );
  assertEquals([code, err.length], [1, 1]);
});

test("the proxy refuses what is not the address of an API", async () => {
  for (const args of [[""], ["data:,x"]]) {
    const { code, err } = await finish(start("chat_proxy.ts", [], args));
    assertEquals([code, err.length], [2, 1]);
    assertMatch(err[0], /^Usage:/);
  }
});
