/** Cancels a call of each client in each way, and prints how each ended. */
import { once } from "node:events";
import { createServer, get } from "node:http";
import Anthropic from "@anthropic-ai/sdk";
import * as f from "@coldflow/flow";
import { install } from "@sinonjs/fake-timers";
import axios from "axios";
import got from "got";
import ky from "ky";
import OpenAI from "openai";
import * as undici from "undici";

const FIRST_EVENTS = {
  "/stream/chat/completions": `data: ${
    JSON.stringify({ choices: [{ index: 0, delta: { role: "assistant" } }] })
  }\n\n`,
  "/stream/v1/messages": `event: message_start\ndata: ${
    JSON.stringify({ type: "message_start", message: { content: [] } })
  }\n\n`,
};

/** Is called once the current call is waiting for the server. */
let onWaiting;

// It never answers, except with one event under /stream.
const server = createServer((request, response) => {
  if (!request.url.startsWith("/stream")) return onWaiting();
  response.writeHead(200, { "content-type": "text/event-stream" });
  response.write(FIRST_EVENTS[request.url] ?? "data: 1\n\n");
}).listen(0, "127.0.0.1");
await once(server, "listening");

const url = `http://127.0.0.1:${server.address().port}`;
const streamUrl = `${url}/stream`;
const chat = { model: "test", max_tokens: 1, messages: [] };
const streamed = { ...chat, stream: true };
const openai = (baseURL) =>
  new OpenAI({ baseURL, apiKey: "test" }).chat.completions;
const anthropic = (baseURL) =>
  new Anthropic({ baseURL, apiKey: "test" }).messages;

async function read(stream) {
  for await (const _ of await stream) onWaiting();
}

const CALLS = {
  "fetch": (signal) => fetch(url, { signal }),
  "fetch, wrapped twice": (signal) =>
    fetch(url, { signal }).catch((cause) => {
      throw new Error("Outer", { cause: new Error("Inner", { cause }) });
    }),
  "fetch, in Promise.any": (signal) => Promise.any([fetch(url, { signal })]),
  "node:http, streaming": (signal) =>
    read(
      new Promise((resolve) =>
        get(streamUrl, { signal }, resolve).on("error", () => {})
      ),
    ),
  "axios": (signal) => axios.get(url, { signal, proxy: false }),
  "axios on fetch": (signal) => axios.get(url, { signal, adapter: "fetch" }),
  "axios, streaming": (signal) =>
    read(
      axios.get(streamUrl, { signal, proxy: false, responseType: "stream" })
        .then(({ data }) => data),
    ),
  "got": (signal) => got(url, { signal }),
  "got, streaming": (signal) => read(got.stream(streamUrl, { signal })),
  "ky": (signal) => ky(url, { signal }),
  "undici": (signal) => undici.request(url, { signal }),
  "undici, streaming": (signal) =>
    read(undici.request(streamUrl, { signal }).then(({ body }) => body)),
  "OpenAI": (signal) => openai(url).create(chat, { signal }),
  "OpenAI, streaming": (signal) =>
    read(openai(streamUrl).create(streamed, { signal })),
  "OpenAI's stream()": (signal) =>
    read(openai(streamUrl).stream(chat, { signal })),
  "Anthropic": (signal) => anthropic(url).create(chat, { signal }),
  "Anthropic, streaming": (signal) =>
    read(anthropic(streamUrl).create(streamed, { signal })),
  "Anthropic's stream()": (signal) =>
    read(anthropic(streamUrl).stream(chat, { signal })),
};

/** Each starts `call`, and cancels it once `waiting` resolves. */
const STOPS = {
  mapLatest: (call, waiting) =>
    f.concat(f.flowOf("old"), f.from(waiting.then(() => "new"))).pipe(
      f.mapLatest((query, { signal }) => query === "old" && call(signal)),
    ).collect(),
  first: (call, waiting) =>
    f.merge(f.flow(({ signal }) => call(signal)), f.from(waiting))
      .pipe(f.first()),
  withTimeoutOrUndefined: (call, waiting) => {
    // Only the timeout's timer is fake, because the clients need real ones.
    const clock = install({ toFake: ["setTimeout"] });
    waiting.then(() => clock.tick(60_000));
    return f.withTimeoutOrUndefined(60_000, ({ signal }) => {
      clock.uninstall();
      return call(signal);
    });
  },
  "job.cancel()": (call, waiting) =>
    f.scope(async ({ launch }) => {
      const job = launch(({ signal }) => call(signal));
      await waiting;
      job.cancel();
    }),
};

for (const [client, call] of Object.entries(CALLS)) {
  for (const [way, stop] of Object.entries(STOPS)) {
    const waiting = new Promise((resolve) => onWaiting = resolve);
    const outcome = await stop(call, waiting).then(() => "stopped", String);
    console.log(`${client} under ${way}: ${outcome}`);
  }
}
server.close();
server.closeAllConnections();
