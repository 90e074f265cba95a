import { once } from "node:events";
import { Writable } from "node:stream";
import { test } from "node:test";
import {
  assert,
  assertEquals,
  assertInstanceOf,
  assertStrictEquals,
} from "@std/assert";
import compression from "compression";
import express from "express";
import legacy from "readable-stream";
import streamx from "streamx";
import { flowOf, map, pipeTo } from "@coldflow/flow";
import {
  type Cleanups,
  cleanups,
  httpPair,
} from "../../tests/streams/loopback.ts";
import { failureOf, Probe } from "../../tests/support/bridge_probes.ts";
import { settle } from "../../tests/support/harness.ts";
import { failing } from "../../tests/support/sample_flows.ts";

const write = (_: unknown, __: unknown, done: () => void) => done();

async function compressedResponse(after: Cleanups) {
  const app = express().use(compression({ filter: () => true }));
  const { client, response } = await httpPair(after, (it) => app.use(it));
  client.on("error", () => {});
  return response;
}

function corked<T extends Writable>(stream: T): T {
  stream.cork();
  return stream;
}

/** Streams that never say that a write is done. */
const UNCONFIRMING = {
  "a streamx stream": () => new streamx.Writable() as unknown as Writable,
  "a compressed response": compressedResponse,
  "a corked stream": () => corked(new Writable({ write })),
  "a corked response": async (after: Cleanups) => {
    const { client, response } = await httpPair(after);
    client.on("error", () => {});
    return corked(response);
  },
};

for (const [kind, open] of Object.entries(UNCONFIRMING)) {
  test(`pipeTo() does not wait in vain for ${kind}`, async () => {
    using after = cleanups();
    const boom = new Error("boom");
    const stream = await open(after);
    await flowOf("a").pipe(pipeTo(stream, { preventClose: true }));
    const kept = failing(boom, "b").pipe(
      pipeTo(stream, { preventAbort: true }),
    );
    assertStrictEquals(await failureOf(kept), boom);
    assertEquals(stream.destroyed, false);
    const broken = failing(boom, "c").pipe(pipeTo(stream));
    assertStrictEquals(await failureOf(broken), boom);
    assertEquals([stream.destroyed, "suppressed" in boom], [true, false]);
  });
}

test("pipeTo() sends a response the values before a failure", async () => {
  using after = cleanups();
  const { client, response } = await httpPair(after);
  const arrived = once(client.on("error", () => {}), "response")
    .then(([body]) => once(body.on("error", () => {}), "data"));
  await failureOf(failing(new Error("boom"), "a").pipe(pipeTo(response)));
  assertEquals(String((await arrived)[0]), "a");
});

test("pipeTo() gives the error of a readable-stream 3 to its caller alone", async () => {
  for (const reason of [new Error("boom"), "enough", 0]) {
    const streams = [0, 1].map(() => new legacy.Writable({ write }));
    const controller = new AbortController();
    const runs = [
      failing(reason, "a").pipe(pipeTo(streams[0])),
      new Probe(0).flow.pipe(pipeTo(streams[1], controller)),
    ].map(failureOf);
    controller.abort(reason);
    assertEquals(await Promise.all(runs), [reason, reason]);
    assert(streams.every((stream) => stream.destroyed));
    await settle();
  }
});

test("pipeTo() gives Node's code when a client disconnects", async () => {
  for (const probe of [new Probe(1), new Probe()]) {
    using after = cleanups();
    const { client, response } = await httpPair(after);
    client.on("error", () => {}).on("response", () => client.destroy());
    const rows = probe.flow.pipe(map(() => "row\n".repeat(1000)));
    const error = await failureOf(rows.pipe(pipeTo(response)));
    assertInstanceOf(error, TypeError);
    assertEquals(Object(error).code, "ERR_STREAM_PREMATURE_CLOSE");
    assertEquals([probe.cleanups, "suppressed" in error], [1, false]);
  }
});

test("pipeTo() throws a write's error that is yet to be emitted", async () => {
  const boom = new Error("boom");
  const stream = new Writable({ write: (_, __, done) => done(boom) });
  const { write } = stream;
  stream.write = (chunk) => write.call(stream, chunk, "utf8") || true;
  const done = flowOf("a").pipe(pipeTo(stream, { preventClose: true }));
  assertStrictEquals(await failureOf(done), boom);
  await settle();
});
