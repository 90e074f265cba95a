import { Buffer } from "node:buffer";
import { createHash } from "node:crypto";
import { EventEmitter } from "node:events";
import http from "node:http";
import { Duplex } from "node:stream";
import { test } from "node:test";
import { assertEquals } from "@std/assert";
import { delay, TimeoutError } from "@coldflow/flow";
import { testCancellation } from "@coldflow/flow/testing";
import { ClosedError, feed } from "./websocket_feed.ts";

/** RFC 6455 appends this to the client's key. */
const GUID = "258EAFA5-E914-47DA-95CA-C5AB0DC85B11";

const open = new Set<object>();

function textFrame(message: object): Buffer {
  const text = Buffer.from(JSON.stringify(message));
  return Buffer.from([0x81, text.length, ...text]);
}

/** A connection that sends two messages, and is then lost or falls silent. */
function fakeSocket(after: number): Duplex {
  const timers = [1, 2].map((n) =>
    setTimeout(() => socket.push(textFrame({ seq: after + n })), 20 * n)
  );
  if (after === 0) timers.push(setTimeout(() => socket.push(null), 60));
  const socket = new Duplex({
    read() {},
    write: (_chunk, _encoding, done) => done(),
    destroy(error, done) {
      timers.forEach(clearTimeout);
      open.delete(socket);
      done(error);
    },
  });
  open.add(socket);
  return socket;
}

/** Takes the place of `http.request`, so that the real `ws` runs on top of it. */
function fakeRequest(
  { path, headers }: { path: string; headers: Record<string, string> },
) {
  const after = Number(path.split("after=")[1]);
  const accept = createHash("sha1").update(headers["Sec-WebSocket-Key"] + GUID);
  const response = {
    headers: {
      upgrade: "websocket",
      "sec-websocket-accept": accept.digest("base64"),
    },
  };
  const handshake = setTimeout(() => {
    open.delete(request);
    request.emit("upgrade", response, fakeSocket(after), Buffer.alloc(0));
  }, 30);
  const request = Object.assign(new EventEmitter(), {
    setHeader() {},
    end() {},
    abort() {
      clearTimeout(handshake);
      open.delete(request);
    },
  });
  open.add(request);
  return request;
}

/** A reader that leaves just as a connection is lost gets that failure. */
function ignoreLoss(error: unknown): void {
  if (!(error instanceof ClosedError || error instanceof TimeoutError)) {
    throw error;
  }
}

test("the connection and the retries end whenever the readers leave", async (t) => {
  // If the fake ever misses a request, it reaches this port and no other.
  using listener = Deno.listen({ hostname: "127.0.0.1", port: 0 });
  const url = new URL(`ws://127.0.0.1:${listener.addr.port}`);
  t.mock.method(http, "request", fakeRequest);
  const seen = new Set<number>();

  await testCancellation(({ launch }) => {
    const messages = feed(url, {
      after: 0,
      silence: 100,
      backoff: { initial: 10 },
    });
    launch((ctx) =>
      messages.collect(({ seq }) => seen.add(seq), ctx).catch(ignoreLoss)
    );
    launch((ctx) =>
      messages.collect((_, ctx) => delay(25, ctx), ctx).catch(ignoreLoss)
    );
  }, { runFor: 400, check: () => assertEquals(open.size, 0) });

  assertEquals([...seen], [1, 2, 3, 4, 5, 6]);
});
