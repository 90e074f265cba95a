import { test } from "node:test";
import * as f from "@coldflow/flow";
import { runTest } from "@coldflow/flow/testing";
import { assert, assertEquals, assertMatch } from "@std/assert";
import { loopback } from "../../tests/support/loopback.ts";
import { encodeEvent, eventResponse } from "../_event_stream.ts";
import { chatProxy, type ProxyOptions } from "../chat_proxy.ts";
import { Answers } from "./answers.ts";
import { standIn } from "./stand_in.ts";

const START = "id: 0\nevent: start\ndata: {}\n\n";
const DONE = "id: end\ndata: [DONE]\n\n";
const STOPPED = "id: end\nevent: stopped\ndata: {}\n\n";
const token = (id: number, text: string) => `id: ${id}\ndata: ${text}\n\n`;

/** A proxy for an API that says what the test gives to `say`. */
function proxy(options?: ProxyOptions) {
  const tokens = new f.Channel<string>();
  const ended = Promise.withResolvers<string>();
  let calls = 0;
  const api = loopback(() => {
    calls++;
    return eventResponse(
      f.receiveAsFlow(tokens).pipe(
        f.map((data) => encodeEvent({ id: "the API's own", data })),
        f.onCompletion<Uint8Array>((_, { status }) => ended.resolve(status)),
        f.toReadableStream(),
      ),
    );
  });
  const handler = chatProxy(new URL(api.origin), options);
  const server = loopback(handler);
  const post = () => fetch(`${server.origin}/answers`, { method: "POST" });
  return {
    origin: server.origin,
    tokens,
    ended: ended.promise,
    calls: () => calls,
    post,
    async start() {
      const response = await post();
      const { id } = await response.json();
      assertEquals(response.status, 201);
      assertEquals(response.headers.get("location"), `/answers/${id}`);
      return `${server.origin}/answers/${id}`;
    },
    async say(...texts: string[]) {
      for (const text of texts) await tokens.send(text);
    },
    async [Symbol.asyncDispose]() {
      await handler[Symbol.asyncDispose]();
      await server[Symbol.asyncDispose]();
      await api[Symbol.asyncDispose]();
    },
  };
}

const after = (id: string) => ({ headers: { "last-event-id": id } });
const textOf = async (url: string, init?: RequestInit) =>
  (await fetch(url, init)).text();

async function statusOf(url: string, init?: RequestInit) {
  const response = await fetch(url, init);
  await response.body?.cancel();
  return response.status;
}

/** Reads an answer up to the line `line`, and leaves. */
async function readTo(url: string, line: string) {
  await f.from((await fetch(url)).body!).pipe(
    f.lines(),
    f.filter((it) => it === line),
    f.first(),
  );
}

test("clients leave, resume and come late, and the API is asked once", async () => {
  await using chat = proxy();
  const url = await chat.start();
  await chat.say("a");
  await readTo(url, "data: a");
  await chat.say("b");
  const resumed = [
    await fetch(url, after("1")),
    await fetch(`${url}?last-event-id=1`),
    await fetch(`${url}?last-event-id=0`, after("1")),
  ];
  await chat.say("[DONE]");

  for (const it of resumed) assertEquals(await it.text(), token(2, "b") + DONE);
  assertEquals(await textOf(url), START + token(1, "a") + token(2, "b") + DONE);
  assertEquals(chat.calls(), 1);
});

test("a stop aborts the API's request, and is the last event for every client", async () => {
  await using chat = proxy();
  const url = await chat.start();
  const watchers = [await fetch(url), await fetch(url)];
  await chat.say("a");
  await readTo(url, "data: a");

  assertEquals(await statusOf(url, { method: "DELETE" }), 204);

  assertEquals(await chat.ended, "cancelled");
  for (const it of [...watchers, await fetch(url)]) {
    assertEquals(await it.text(), START + token(1, "a") + STOPPED);
  }
  assertEquals(await statusOf(url, { method: "DELETE" }), 204);
});

test("a cut answer ends in an error, also for a late client", async () => {
  await using chat = proxy();
  const url = await chat.start();
  await chat.say("a");
  chat.tokens.close();
  for (let client = 0; client < 2; client++) {
    assertEquals(
      await textOf(url, after("0")),
      `${token(1, "a")}id: end\nevent: error\n` +
        'data: {"error":{"message":"The answer was cut short"}}\n\n',
    );
  }
});

test("an answer that nobody watches is aborted after 30 s, and is then gone", () =>
  runTest(async (clock) => {
    const answers = new Answers(() => new Response(), {});
    let endedAt: number | undefined;
    const endless = f.flow<never>((ctx) =>
      f.delay(Infinity, ctx).finally(() => endedAt = clock.now)
    );
    const { id } = await (await answers.start(endless)).json();
    const watch = () => answers.watch(id, new Request("http://127.0.0.1"));
    assertEquals(watch().status, 200);

    await clock.advance(40_000);

    assertEquals([endedAt, watch().status], [30_000, 204]);
    assertEquals((await answers.stop(id)).status, 404);
  }));

test("204 is for an unknown answer, a position that it lacks, and its end", async () => {
  await using chat = proxy();
  const url = await chat.start();
  assertEquals(await statusOf(`${chat.origin}/answers/other`), 204);
  assertEquals(await statusOf(url, after("1")), 204);
  assertEquals(await statusOf(url, after("end")), 204);
  assertEquals(await statusOf(url, after("")), 200);
  assertEquals(await statusOf(url, { method: "PUT" }), 405);
});

test("a Last-Event-ID that the proxy never sends is refused", async () => {
  await using chat = proxy();
  const url = await chat.start();
  for (
    const id of ["-1", "1.5", "1e3", "0x0", "now", "1, 2", "9".repeat(400)]
  ) {
    const response = await fetch(url, after(id));
    assertEquals(
      [response.status, await response.text()],
      [400, `Last-Event-ID must be the id of an event, received "${id}"\n`],
    );
  }
});

test("ids are random, and a full proxy says so", async () => {
  await using chat = proxy({ maxAnswers: 2 });
  const urls = [await chat.start(), await chat.start()];
  assert(urls[0] !== urls[1]);
  assertMatch(urls[0], /\/[\da-f]{8}-[\da-f]{4}-4[\da-f-]{21}$/);
  const response = await chat.post();
  assertEquals(
    [response.status, await response.text()],
    [503, "No room for another answer\n"],
  );
});

test("the stand-in repeats the question, or says what is wrong with the body", async () => {
  const ask = (text: string) => {
    const body = new TextEncoder().encode(text);
    return standIn(
      new Request("http://127.0.0.1", { method: "POST", body }),
      0,
    );
  };
  const answer = await ask('\uFEFF{"messages": [{"content": "é?"}]}\r\n');
  assertMatch(await answer.text(), /^data: .*asked: é\?.*\[DONE\]\n\n$/s);
  const refusals: [RegExp, string[]][] = [
    [/^The body is not JSON/, ["", "{", '{"messages": [],}']],
    [/^The last of the messages/, [
      "null",
      '{"messages": []}',
      '{"messages": 1}',
    ]],
  ];
  for (const [message, bodies] of refusals) {
    for (const response of await Promise.all(bodies.map(ask))) {
      assertEquals(response.status, 400);
      assertMatch(await response.text(), message);
    }
  }
});
