/** The types that the bridges infer. This file is checked, and never run. */
/// <reference lib="dom" />
import type { Buffer } from "node:buffer";
import { EventEmitter } from "node:events";
import type { Server } from "node:http";
import type { Socket } from "node:net";
import { type Readable, Writable } from "node:stream";
import { parentPort, type Worker as NodeWorker } from "node:worker_threads";
import { createGunzip } from "node:zlib";
import { parse } from "csv-parse";
import { EventSourceParserStream } from "eventsource-parser/stream";
import * as rx from "rxjs";
import { writable } from "svelte/store";
import type { WebSocket as Ws } from "ws";
import {
  Channel,
  type Context,
  flatMapConcat,
  type Flow,
  flowOf,
  from,
  fromAsync,
  fromEvent,
  lines,
  map,
  pipeTo,
  range,
  through,
  toObservable,
  toReadableStream,
} from "@coldflow/flow";
import { connectFlows, serveFlows } from "@coldflow/flow/worker";
import { typeOf } from "./type_of.ts";

declare function a<T>(): T;

// from

typeOf(from([1, 2])).is<Flow<number>>();
typeOf(from(new Map([["a", 1]]))).is<Flow<[string, number]>>();
typeOf(from(Promise.resolve([1]))).is<Flow<number[]>>();
typeOf(from(new Channel<string>())).is<Flow<string>>();
typeOf(from(a<ReadableStream<Uint8Array>>())).is<Flow<Uint8Array>>();
typeOf(from<string>(a<Readable>())).is<Flow<string>>();
typeOf(from(rx.of(1))).is<Flow<number>>();
typeOf(from(new rx.Subject<Date>(), { capacity: 1 })).is<Flow<Date>>();
typeOf(from(() => rx.of("a"))).is<Flow<string>>();
typeOf(from(() => Promise.resolve("a"))).is<Flow<string>>();
typeOf(from(async function* ({ signal }) {
  yield signal.aborted;
})).is<Flow<boolean>>();
typeOf(flowOf(1).pipe(flatMapConcat((n) => rx.of(`${n}`)))).is<Flow<string>>();
typeOf(from(writable(1))).is<Flow<number>>();
// @ts-expect-error A number is no input.
from(1);
// @ts-expect-error An Observable cannot be suspended.
from(rx.of(1), { overflow: "suspend" });

// fromAsync

const body = fromAsync(async (ctx) => (await fetch("/", ctx)).body);
typeOf(body).is<Flow<Uint8Array<ArrayBuffer>>>();
typeOf(fromAsync(() => Promise.resolve([1]))).is<Flow<number>>();
typeOf(fromAsync(() => Promise.resolve(flowOf("a")))).is<Flow<string>>();
typeOf(fromAsync(() => Promise.resolve(null))).is<Flow<never>>();
// @ts-expect-error A response is no input.
fromAsync((ctx) => fetch("/", ctx));

// through

typeOf(body.pipe(
  through(() => new DecompressionStream("gzip")),
  through(() => new TextDecoderStream()),
  through(() => new EventSourceParserStream()),
  map((event) => event.data),
)).is<Flow<string>>();
typeOf(body.pipe(through(() => createGunzip()), lines())).is<Flow<string>>();
typeOf(body.pipe(through<Uint8Array, string[]>(() => parse())))
  .is<Flow<string[]>>();
typeOf(
  from(a<Readable>()).pipe(
    through(() => Promise.resolve(a<Socket>())),
    through(() => new TextDecoderStream()),
  ),
).is<Flow<string>>();
typeOf(
  range(0, 1).pipe(through(() =>
    new TransformStream<number, Date>({
      transform: (n, controller) => controller.enqueue(new Date(n)),
    })
  )),
).is<Flow<Date>>();
// @ts-expect-error The stream takes no numbers.
range(0, 1).pipe(through(() => new TextDecoderStream()));
// @ts-expect-error It has no output.
body.pipe(through(() => new Writable()));

// fromEvent

typeOf(fromEvent(a<HTMLInputElement>(), "keydown")).is<Flow<KeyboardEvent>>();
typeOf(fromEvent(a<HTMLElement>(), "touchend")).is<Flow<TouchEvent>>();
typeOf(fromEvent(a<WebSocket>(), "close")).is<Flow<CloseEvent>>();
typeOf(fromEvent(a<HTMLElement>(), "error")).is<Flow<Event>>();
typeOf(fromEvent(new EventTarget(), "save")).is<Flow<Event>>();
typeOf(fromEvent(a<HTMLElement>(), a<string>())).is<Flow<Event>>();
typeOf(fromEvent<CustomEvent<1>>(document, "x")).is<Flow<CustomEvent<1>>>();

typeOf(fromEvent(a<Socket>(), "close")).is<Flow<boolean>>();
typeOf(fromEvent(a<Socket>(), "end")).is<Flow<undefined>>();
typeOf(fromEvent(a<Server>(), "connection")).is<Flow<Socket>>();
typeOf(fromEvent(a<NodeWorker>(), "exit")).is<Flow<number>>();
typeOf(fromEvent(a<Socket>(), "other")).is<Flow<unknown>>();
typeOf(fromEvent(new EventEmitter(), Symbol())).is<Flow<unknown>>();

typeOf(fromEvent(a<Ws>(), "message")).is<Flow<Ws.MessageEvent>>();
typeOf(fromEvent(a<Ws>(), "ping")).is<Flow<Buffer>>();

interface Game {
  on(type: "move", listener: (x: number, y: number) => void): this;
  on(type: "quit", listener: (why?: string) => void): this;
  off(type: string, listener: () => void): this;
}
typeOf(fromEvent(a<Game>(), "move")).is<Flow<[x: number, y: number]>>();
typeOf(fromEvent(a<Game>(), "quit")).is<Flow<string | undefined>>();

// The map of this class is hidden from all but those who import it.
const scores = new EventEmitter<{ score: [number] }>();
typeOf(fromEvent(scores, "score")).is<Flow<unknown>>();
typeOf(fromEvent<number>(scores, "score")).is<Flow<number>>();
// @ts-expect-error It has no listeners.
fromEvent({}, "click");

// Terminals

typeOf(range(0, 1).pipe(toReadableStream())).is<ReadableStream<number>>();
typeOf(rx.from(range(0, 1).pipe(toObservable()))).is<rx.Observable<number>>();
typeOf(rx.from(range(0, 1))).is<rx.Observable<number>>();
typeOf(from(range(0, 1).pipe(toObservable()))).is<Flow<number>>();
typeOf(range(0, 1).pipe(pipeTo(new Writable()))).is<Promise<void>>();
range(0, 1).pipe(pipeTo(new Channel<number | string>()));
range(0, 1).pipe(pipeTo(new WritableStream<number | string>()));
// @ts-expect-error The channel takes no numbers.
range(0, 1).pipe(pipeTo(new Channel<string>()));
// @ts-expect-error The stream takes no numbers.
range(0, 1).pipe(pipeTo(new WritableStream<string>()));

// Workers

const handlers = {
  none: () => ["a"],
  upTo: (end: number) => range(0, end),
  optional: (text = "a") => rx.of(text),
  async *dates(_: void, { signal }: Context) {
    if (!signal.aborted) yield new Date();
  },
};
serveFlows(parentPort!, handlers);
serveFlows(a<MessagePort>(), {
  inline: (n: number, { signal }) => [n, signal],
});
// @ts-expect-error A number is no input.
serveFlows(a<MessagePort>(), { one: () => 1 });

const remote = connectFlows<typeof handlers>(a<Worker | NodeWorker>());
typeOf(remote.none()).is<Flow<string>>();
typeOf(remote.upTo(3)).is<Flow<number>>();
typeOf(remote.optional()).is<Flow<string>>();
typeOf(remote.dates()).is<Flow<Date>>();
// @ts-expect-error The argument is missing.
remote.upTo();
// @ts-expect-error The argument is of another type.
remote.upTo("3");
// @ts-expect-error There is no such flow.
remote.other();
