import { EventEmitter, getEventListeners, once } from "node:events";
import { createServer } from "node:http";
import { test } from "node:test";
import {
  assertEquals,
  assertRejects,
  assertStrictEquals,
  assertThrows,
} from "@std/assert";
import { WebSocket, WebSocketServer } from "ws";
import { first, fromEvent, take, toArray } from "@coldflow/flow";
import { cleanups, listen } from "../../tests/streams/loopback.ts";
import { failureOf, gate } from "../../tests/support/bridge_probes.ts";
import { settle } from "../../tests/support/harness.ts";

const boom = new Error("boom");

test("fromEvent() listens only while it is collected", async () => {
  const target = new EventTarget();
  const listeners = () => getEventListeners(target, "ping").length;
  const pings = fromEvent(target, "ping", { capture: true });
  assertEquals(listeners(), 0);
  const both = [pings.pipe(first()), pings.pipe(first())];
  assertEquals(listeners(), 2);
  const event = new Event("ping");
  target.dispatchEvent(event);
  for (const seen of await Promise.all(both)) assertStrictEquals(seen, event);
  assertEquals(listeners(), 0);
});

test("fromEvent() calls an idle collector in time to prevent a default", async () => {
  const target = new EventTarget();
  const done = fromEvent(target, "submit").pipe(take(2))
    .collect((event) => event.preventDefault());
  const submit = () =>
    target.dispatchEvent(new Event("submit", { cancelable: true }));
  assertEquals([submit(), submit(), submit()], [false, false, true]);
  await done;
});

test("fromEvent() passes on only the flags that it is given", async () => {
  const calls: unknown[] = [];
  const note = (_: string, __: unknown, flags?: unknown) => calls.push(flags);
  const target = { addEventListener: note, removeEventListener: note };
  const flags = { capture: true, passive: false };
  for (const options of [{}, { ...flags, capacity: 1 }]) {
    const controller = new AbortController();
    const done = fromEvent(target, "x", options).pipe(first(controller));
    controller.abort();
    await failureOf(done);
  }
  assertEquals(calls, [{}, {}, flags, flags]);
});

test("fromEvent() gives an emitter's argument, or an array of several", async () => {
  const emitter = new EventEmitter();
  const type = Symbol("type");
  const all = fromEvent(emitter, type).pipe(take(3), toArray());
  emitter.emit(type);
  emitter.emit(type, 1);
  emitter.emit(type, 1, 2);
  assertEquals(await all, [undefined, 1, [1, 2]]);
  assertEquals(emitter.eventNames(), []);
});

test("fromEvent() fails on an emitter's error, after the backlog", async () => {
  const emitter = new EventEmitter();
  const seen: unknown[] = [];
  const done = fromEvent(emitter, "n").collect((n) => (seen.push(n), settle()));
  emitter.emit("n", 1);
  emitter.emit("n", 2);
  emitter.emit("error", boom);
  assertEquals(emitter.eventNames(), []);
  assertStrictEquals(await failureOf(done), boom);
  assertEquals(seen, [1, 2]);
});

test("fromEvent() gives errors as values when they are asked for", async () => {
  const emitter = new EventEmitter();
  const errors = fromEvent(emitter, "error").pipe(take(2), toArray());
  emitter.emit("error", boom);
  emitter.emit("error", boom);
  assertEquals(await errors, [boom, boom]);
});

test("fromEvent() fails after the backlog when its buffer is full", async () => {
  const emitter = new EventEmitter();
  const seen: unknown[] = [];
  const done = fromEvent(emitter, "n", { capacity: 2 })
    .collect((n) => (seen.push(n), settle()));
  for (let n = 0; n < 9; n++) emitter.emit("n", n);
  await assertRejects(() => done, Error, 'fromEvent("n"): its buffer of 2');
  assertEquals([seen, emitter.eventNames()], [[0, 1, 2], []]);
});

test("fromEvent() drops events as it is told to", async () => {
  const kept = { dropOldest: [0, 7, 8], dropLatest: [0, 1, 2] };
  for (const overflow of ["dropOldest", "dropLatest"] as const) {
    const emitter = new EventEmitter();
    const seen: unknown[] = [];
    const done = fromEvent(emitter, "n", { capacity: 2, overflow })
      .pipe(take(3)).collect((n) => (seen.push(n), settle()));
    for (let n = 0; n < 9; n++) emitter.emit("n", n);
    await done;
    assertEquals(seen, kept[overflow]);
  }
});

test("fromEvent() does not re-enter a collector that raises an event", async () => {
  const emitter = new EventEmitter();
  const log: string[] = [];
  const done = fromEvent<number>(emitter, "n").pipe(take(2)).collect((n) => {
    log.push(`in ${n}`);
    emitter.emit("n", n + 1);
    log.push(`out ${n}`);
  });
  emitter.emit("n", 1);
  await done;
  assertEquals(log, ["in 1", "out 1", "in 2", "out 2"]);
});

test("fromEvent() keeps a collector's failure from the emitter", async () => {
  const emitter = new EventEmitter();
  const done = fromEvent(emitter, "n").collect(() => {
    throw boom;
  });
  emitter.emit("n");
  assertStrictEquals(await failureOf(done), boom);
  assertEquals(emitter.eventNames(), []);
});

test("fromEvent() stops listening at an abort, and drops the backlog", async () => {
  const emitter = new EventEmitter();
  const controller = new AbortController();
  const { opened, open } = gate();
  const seen: unknown[] = [];
  const done = fromEvent(emitter, "n")
    .collect((n) => (seen.push(n), opened), controller);
  emitter.emit("n", 1);
  emitter.emit("n", 2);
  controller.abort(boom);
  assertEquals(emitter.eventNames(), []);
  open();
  assertStrictEquals(await failureOf(done), boom);
  assertEquals(seen, [1]);
});

test("fromEvent() checks its arguments", () => {
  const target = new EventTarget();
  assertThrows(() => fromEvent(null as never, "x"), TypeError, "target");
  assertThrows(() => fromEvent(target, Symbol()), TypeError, "type");
  assertThrows(() => fromEvent(new EventEmitter(), 1 as never), TypeError);
  const bad = [{ capacity: 0 }, { overflow: "suspend" }, { passive: 1 }];
  for (const options of bad) {
    const message = `Cannot fromEvent: ${Object.keys(options)[0]} must be`;
    assertThrows(
      () => fromEvent(target, "x", options as never),
      Error,
      message,
    );
  }
});

test("fromEvent() gives the messages and the pings of a ws socket", async () => {
  using after = cleanups();
  const server = createServer();
  new WebSocketServer({ server }).on("connection", (far) => {
    far.ping("there?");
    far.send("hello");
  });
  const socket = new WebSocket(`ws://127.0.0.1:${await listen(after, server)}`);
  const [ping, message] = await Promise.all([
    fromEvent(socket, "ping").pipe(first()),
    fromEvent(socket, "message").pipe(first()),
  ]);
  assertEquals([String(ping), message.data], ["there?", "hello"]);
  assertEquals(socket.listenerCount("error"), 0);
  socket.close();
  await once(socket, "close");
});

test("fromEvent() fails with a ws socket, unless errors are asked for", async () => {
  using after = cleanups();
  const server = createServer((_, response) => response.writeHead(403).end());
  const socket = new WebSocket(`ws://127.0.0.1:${await listen(after, server)}`);
  const [event, ...errors] = await Promise.all([
    fromEvent(socket, "error").pipe(first()),
    failureOf(fromEvent(socket, "message").collect()),
    failureOf(fromEvent(socket, "ping").collect()),
  ]);
  assertEquals(event.type, "error");
  assertEquals(errors.map((it) => Object(it).message), [
    event.message,
    event.message,
  ]);
});

test("fromEvent() starts a MessagePort", async () => {
  const { port1, port2 } = new MessageChannel();
  port1.postMessage("hello");
  assertEquals((await fromEvent(port2, "message").pipe(first())).data, "hello");
  port1.close();
  port2.close();
});
