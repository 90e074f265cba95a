/** Real streams, each with the far side that feeds it, empties it or breaks it. */
import { Buffer } from "node:buffer";
import { spawn } from "node:child_process";
import { once } from "node:events";
import * as fs from "node:fs";
import type * as http from "node:http";
import type * as net from "node:net";
import { join } from "node:path";
import * as node from "node:stream";
import * as zlib from "node:zlib";
import compression from "compression";
import express from "express";
import legacy from "readable-stream";
import streamx from "streamx";
import { type Cleanups, httpPair, socketPair } from "./loopback.ts";

/** What a stream that is broken on purpose fails with. */
export const BOOM = Object.assign(new Error("Boom"), { code: "BOOM" });

/** The two halves of what is sent. Each is more than a stream buffers. */
export const HALVES = ["a", "b"].map((letter) => Buffer.alloc(70_000, letter));

export type State = "open" | "ended" | "destroyed";

export interface Endpoint<Stream = unknown> {
  readonly stream: Stream;
  state(): State;
  /** Makes it fail, from the far side where it has one. */
  fail(): void;
  /** Closes it with no error, if that can be done. */
  readonly destroy?: () => void;
}

export interface Source extends Endpoint {
  send(chunk: Uint8Array): void;
  end(): void;
}

export interface Destination extends Endpoint {
  received(): Buffer;
}

/** What an endpoint is made with. Both last until its case is over. */
export interface Bench extends Cleanups {
  readonly folder: string;
}

type Table<T> = Record<string, (bench: Bench) => T | Promise<T>>;

/** What is used here of a stream, whether it is Node's or a package's. */
interface Stream {
  readonly destroyed?: boolean;
  readonly destroying?: boolean;
  on(event: string, listener: (chunk: unknown) => void): unknown;
  destroy(error?: Error): unknown;
}

const ignore = (): void => {};
const FLUSHING = { flush: zlib.constants.Z_SYNC_FLUSH };

function nodeEndpoint(stream: Stream, last: "end" | "finish"): Endpoint {
  let hasEnded = false;
  stream.on(last, () => hasEnded ||= !stream.destroyed || last === "end");
  const isDestroyed = () => stream.destroying ?? stream.destroyed;
  return {
    stream,
    state: () => hasEnded ? "ended" : isDestroyed() ? "destroyed" : "open",
    fail: () => void stream.destroy(BOOM),
    destroy: () => void stream.destroy(),
  };
}

function pushed(stream: Stream & { push(chunk: unknown): unknown }): Source {
  return {
    ...nodeEndpoint(stream, "end"),
    send: (chunk) => void stream.push(chunk),
    end: () => void stream.push(null),
  };
}

function fedBy(far: node.Writable, stream: Stream): Source {
  far.on("error", ignore);
  return {
    ...nodeEndpoint(stream, "end"),
    send: (chunk) => void far.write(chunk),
    end: () => void far.end(),
  };
}

/** A file has its content already, so it can only be held back. */
function fileSource(path: string): Source {
  let allowed = 0;
  let resume = ignore;
  const allow = (): void => {
    allowed++;
    resume();
  };
  const read = (...args: Parameters<typeof fs.read>): void => {
    resume = () => {
      if (allowed === 0 && !stream.destroyed) return;
      allowed--;
      resume = ignore;
      fs.read(...args);
    };
    resume();
  };
  const stream = fs.createReadStream(path, {
    highWaterMark: HALVES[0].length,
    fs: { open: fs.open, close: fs.close, read },
  } as never);
  // A real read ends by itself, and a file cannot close before it has.
  const { destroy } = stream;
  stream.destroy = (error) => (destroy.call(stream, error), resume(), stream);
  return { ...nodeEndpoint(stream, "end"), send: allow, end: allow };
}

function cat(bench: Bench) {
  const child = spawn("cat", { stdio: ["pipe", "pipe", "ignore"] });
  bench.defer(() => void child.kill());
  return child;
}

const reset = (far: net.Socket) => ({ fail: () => void far.resetAndDestroy() });

async function socketSource(bench: Bench, allowHalfOpen: boolean) {
  const { near, far } = await socketPair(bench, allowHalfOpen);
  return { ...fedBy(far, near), ...reset(far) };
}

const readable = (options: node.ReadableOptions = {}) => () =>
  pushed(new node.Readable({ read: ignore, ...options }));

export const SOURCES: Table<Source> = {
  "a Readable": readable(),
  "a Readable without autoDestroy": readable({ autoDestroy: false }),
  "a Readable without emitClose": readable({ emitClose: false }),
  "a file"({ folder }) {
    fs.writeFileSync(join(folder, "source"), Buffer.concat(HALVES));
    return fileSource(join(folder, "source"));
  },
  "a missing file": ({ folder }) => fileSource(join(folder, "missing")),
  "a socket": (bench) => socketSource(bench, false),
  "a half-open socket": (bench) => socketSource(bench, true),
  async "a server's request"(bench) {
    const { client, request } = await httpPair(bench);
    return { ...fedBy(client, request), fail: () => void client.destroy() };
  },
  async "a client's response"(bench) {
    const { client, response } = await httpPair(bench);
    client.end();
    response.flushHeaders();
    const [incoming] = await once(client, "response");
    const fail = () => void response.destroy();
    return { ...fedBy(response, incoming), fail };
  },
  "a child's output"(bench) {
    const { stdin, stdout } = cat(bench);
    return fedBy(stdin, stdout);
  },
  "a streamx Readable": () => pushed(new streamx.Readable()),
  "a readable-stream 3 Readable": () =>
    pushed(new legacy.Readable({ read: ignore })),
  "a web ReadableStream"() {
    let controller: ReadableStreamDefaultController;
    let state: State = "open";
    const once = (next: State, action: () => void) => () => {
      if (state === "open") action();
      if (state === "open") state = next;
    };
    return {
      stream: new ReadableStream({
        start: (own) => void (controller = own),
        cancel: () => void (state = "destroyed"),
      }),
      state: () => state,
      send: (chunk) => once("open", () => controller.enqueue(chunk))(),
      end: once("ended", () => controller.close()),
      fail: once("destroyed", () => controller.error(BOOM)),
    };
  },
};

function emptiedBy(far: Stream, stream: Stream): Destination {
  const chunks: Uint8Array[] = [];
  far.on("data", (chunk) => chunks.push(chunk as Uint8Array));
  far.on("error", ignore);
  const received = () => Buffer.concat(chunks);
  return { ...nodeEndpoint(stream, "finish"), received };
}

function writable(Writable: new (options: object) => Stream, options = {}) {
  return (): Destination => {
    const chunks: Uint8Array[] = [];
    // `streamx` has no `encoding` before the callback.
    const write = (chunk: Uint8Array, ...rest: unknown[]): void => {
      chunks.push(chunk);
      setImmediate(rest.at(-1) as () => void);
    };
    const stream = new Writable({ write, ...options });
    const received = () => Buffer.concat(chunks);
    return { ...nodeEndpoint(stream, "finish"), received };
  };
}

function fileDestination(path: string): Destination {
  return {
    ...nodeEndpoint(fs.createWriteStream(path), "finish"),
    received: () => fs.existsSync(path) ? fs.readFileSync(path) : Buffer.of(),
  };
}

async function socketDestination(bench: Bench, allowHalfOpen: boolean) {
  const { near, far } = await socketPair(bench, allowHalfOpen);
  return { ...emptiedBy(far, near.resume()), ...reset(far) };
}

async function responseDestination(bench: Bench, isCompressed: boolean) {
  const app = express().use(compression({ ...FLUSHING, filter: () => true }));
  const { client, response } = await httpPair(
    bench,
    isCompressed ? (handler) => app.use(handler) : undefined,
  );
  const body = isCompressed ? zlib.createGunzip() : new node.PassThrough();
  client.on("error", ignore).on(
    "response",
    (incoming: http.IncomingMessage) => incoming.on("error", ignore).pipe(body),
  );
  return { ...emptiedBy(body, response), fail: () => void client.destroy() };
}

export const DESTINATIONS: Table<Destination> = {
  "a Writable": writable(node.Writable),
  "a Writable without autoDestroy": writable(node.Writable, {
    autoDestroy: false,
  }),
  "a Writable without emitClose": writable(node.Writable, { emitClose: false }),
  "a file": ({ folder }) => fileDestination(join(folder, "destination")),
  "a missing folder": ({ folder }) => fileDestination(join(folder, "no/file")),
  "a socket": (bench) => socketDestination(bench, false),
  "a half-open socket": (bench) => socketDestination(bench, true),
  "a server's response": (bench) => responseDestination(bench, false),
  "a compressed response": (bench) => responseDestination(bench, true),
  async "a client's request"(bench) {
    const { client, request } = await httpPair(bench);
    const fail = () => void request.socket.destroy();
    return { ...emptiedBy(request, client), fail };
  },
  "a child's input"(bench) {
    const child = cat(bench);
    const fail = () => void child.kill();
    return { ...emptiedBy(child.stdout, child.stdin), fail };
  },
  "zlib"() {
    const gzip = zlib.createGzip(FLUSHING);
    return emptiedBy(gzip.pipe(zlib.createGunzip()), gzip);
  },
  "a streamx Writable": writable(streamx.Writable),
  "a readable-stream 3 Writable": writable(legacy.Writable),
  "a web WritableStream"() {
    const chunks: Uint8Array[] = [];
    let controller: WritableStreamDefaultController;
    let state: State = "open";
    return {
      stream: new WritableStream({
        start: (own) => void (controller = own),
        write: (chunk) => void chunks.push(chunk),
        close: () => void (state = "ended"),
        abort: () => void (state = "destroyed"),
      }),
      state: () => state,
      fail: () => (state = "destroyed", controller.error(BOOM)),
      received: () => Buffer.concat(chunks),
    };
  },
};

/** Whether a duplex ended as well as it was destroyed is a race, so is not told. */
function duplex(stream: Stream): Endpoint {
  const endpoint = nodeEndpoint(stream, "end");
  const state = () => endpoint.state() === "open" ? "open" : "destroyed";
  return { ...endpoint, state };
}

export const TRANSFORMS: Table<Endpoint> = {
  "a PassThrough": () => duplex(new node.PassThrough()),
  "a PassThrough without autoDestroy": () =>
    duplex(new node.PassThrough({ autoDestroy: false })),
  "a PassThrough without emitClose": () =>
    duplex(new node.PassThrough({ emitClose: false })),
  "zlib": () =>
    // @ts-ignore: the types of Node 22 lack `compose`.
    duplex(node.compose(zlib.createGzip(FLUSHING), zlib.createGunzip())),
  async "an echoing socket"(bench) {
    const { near, far } = await socketPair(bench, true);
    far.pipe(far);
    return { ...duplex(near), ...reset(far) };
  },
  "a streamx PassThrough": () => duplex(new streamx.PassThrough()),
  "a readable-stream 3 PassThrough": () => duplex(new legacy.PassThrough()),
  "a web TransformStream"() {
    let controller: TransformStreamDefaultController;
    const stream = new TransformStream({
      start: (own) => void (controller = own),
    });
    return {
      stream,
      // Only a stream that has closed or failed refuses a chunk.
      state() {
        try {
          controller.enqueue(Buffer.of());
          return "open";
        } catch {
          return "destroyed";
        }
      },
      fail: () => controller.error(BOOM),
    };
  },
};
