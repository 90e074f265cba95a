import { EventEmitter } from "node:events";
import { test } from "node:test";
import {
  assert,
  assertEquals,
  assertRejects,
  assertStrictEquals,
  assertThrows,
} from "@std/assert";
import { first, flowOf, range, toArray } from "@coldflow/flow";
import { connectFlows, serveFlows } from "@coldflow/flow/worker";
import {
  failureOf,
  gate,
  hasSettled,
  Probe,
} from "../../tests/support/bridge_probes.ts";
import {
  captureReports,
  CountingController,
  inFakeTime,
  settle,
  standIn,
} from "../../tests/support/harness.ts";
import { failing } from "../../tests/support/sample_flows.ts";

const boom = new Error("boom");

/** A port that drops what nobody hears, and lets a test raise its events. */
class FakePort extends EventEmitter {
  other!: FakePort;
  sent = 0;

  postMessage(message: unknown): void {
    const clone = structuredClone(message);
    this.sent++;
    queueMicrotask(() => this.other.emit("message", clone));
  }
}

function ports(): { server: FakePort; client: FakePort } {
  const [server, client] = [new FakePort(), new FakePort()];
  [server.other, client.other] = [client, server];
  return { server, client };
}

/** Serves one flow, and gives its far end. */
function link(probe: Pick<Probe, "flow">, signal?: AbortSignal) {
  const { server, client } = ports();
  const handlers = { it: () => probe.flow };
  const serving = serveFlows(server, handlers, { signal });
  const remote = connectFlows<typeof handlers>(client).it();
  return { server, client, serving, remote };
}

test("connectFlows() sends nothing until a flow is collected", async () => {
  const { client, remote } = link(new Probe());
  await failureOf(remote.collect(undefined, { signal: AbortSignal.abort() }));
  assertEquals([client.sent, client.listenerCount("message")], [0, 0]);
});

test("connectFlows() gives an object that can be awaited", async () => {
  const remote = connectFlows(ports().client);
  assertStrictEquals(await Promise.resolve(remote), remote);
});

test("values and credit cross in batches, and leave no listener", async () => {
  // A value that comes late is sent alone.
  using _clock = standIn(performance, "now", () => 0);
  const { server, client, remote } = link({ flow: range(0, 6400) });
  const controller = new CountingController();
  assertEquals((await remote.pipe(toArray(controller))).length, 6400);
  assert(server.sent + client.sent < 1000);
  const left = ["message", "error"].map((type) => client.listenerCount(type));
  assertEquals([...left, controller.listeners], [0, 0, 0]);
});

test("a collection waits for a late server, and can be aborted until then", async () => {
  const { server, client } = ports();
  let runs = 0;
  const handlers = { it: () => [++runs] };
  const source = connectFlows<typeof handlers>(client).it();
  const controller = new AbortController();
  const aborted = source.pipe(toArray(controller));
  const patient = source.pipe(toArray());
  await settle();
  controller.abort(boom);
  assertStrictEquals(await failureOf(aborted), boom);
  serveFlows(server, handlers);
  assertEquals([await patient, runs], [[1], 1]);
});

test("an abort reaches the worker while the collector is busy", async () => {
  const probe = new Probe(1, () => {});
  const { opened, open } = gate();
  const controller = new AbortController();
  const done = link(probe).remote.collect(() => opened, controller);
  await settle();
  controller.abort(boom);
  assertEquals([await hasSettled(done), probe.cleanups], [false, 1]);
  open();
  assertStrictEquals(await failureOf(done), boom);
});

test("both sides can serve on one port, beside other traffic", async () => {
  const { server, client } = ports();
  const handlers = { of: (n: number) => flowOf(n) };
  const results = [server, client].map((port, n) => {
    serveFlows(port, handlers);
    for (const noise of [null, "hi", { id: 1 }]) port.postMessage(noise);
    return connectFlows<typeof handlers>(port).of(n).pipe(first());
  });
  assertEquals(await Promise.all(results), [0, 1]);
});

test("a thrown value that is no error crosses as it is", async () => {
  for (const thrown of [undefined, "text", { code: 1 }, [1]]) {
    const { remote } = link({ flow: failing(thrown) });
    assertEquals(await failureOf(remote.collect()), thrown);
  }
});

test("an error crosses with a cause that is circular or cannot be cloned", async () => {
  const circular = new Error("loop");
  circular.cause = circular;
  for (const error of [circular, new Error("odd", { cause: Symbol() })]) {
    const { remote } = link({ flow: failing(error) });
    await assertRejects(() => remote.collect(), Error, error.message);
  }
});

test("a DOMException keeps its name, and an error what it suppressed", async () => {
  const error = new DOMException("late", "TimeoutError");
  const { remote } = link({
    flow: failing(Object.assign(error, { suppressed: [boom] })),
  });
  const copy = await assertRejects(() => remote.collect(), Error, "late");
  assertEquals(copy.name, "TimeoutError");
  assertEquals(Reflect.get(copy, "suppressed")[0].message, "boom");
});

test("serveFlows() ends its flows at an abort, and then rejects", async () => {
  const probe = new Probe(0);
  const controller = new CountingController();
  const { server, serving, remote } = link(probe, controller.signal);
  const done = failureOf(remote.collect());
  await settle();
  controller.abort(boom);
  assertStrictEquals(await failureOf(serving), boom);
  assertEquals([probe.cleanups, controller.listeners], [1, 0]);
  assertEquals(server.eventNames(), []);
  assert(`${await done}`.includes("stopped serving"));
});

test("serveFlows() starts nothing with a signal already aborted", async () => {
  const { server, serving } = link(new Probe(), AbortSignal.abort(boom));
  assertStrictEquals(await failureOf(serving), boom);
  assertEquals([server.sent, server.eventNames()], [0, []]);
});

test("a port that closes ends the flows on both sides", async () => {
  const probe = new Probe(0);
  const { server, client, serving, remote } = link(probe);
  const done = remote.collect();
  await settle();
  server.emit("close");
  client.emit("close");
  await assertRejects(() => done, Error, "has closed");
  await serving;
  assertEquals(probe.cleanups, 1);
  await assertRejects(() => remote.collect(), Error, "has closed");
});

test("a cleanup that fails after the port has closed fails serveFlows()", async () => {
  using reports = captureReports();
  const warnings: string[] = [];
  using _console = standIn(console, "warn", (it: string) => warnings.push(it));
  for (const isAwaited of [true, false]) {
    const linked = link(new Probe(0, () => Promise.reject(boom)));
    const done = failureOf(linked.remote.collect());
    await settle();
    linked.server.emit("close");
    linked.client.emit("close");
    if (isAwaited) assertStrictEquals(await failureOf(linked.serving), boom);
    await done;
    await settle();
    assertEquals(
      warnings.map((it) => it.includes("boom")),
      isAwaited ? [] : [true],
    );
  }
  assertEquals(reports.errors, []);
});

test("connectFlows() knows by its thread id a worker that has exited", async () => {
  const worker = Object.assign(ports().client, { threadId: -1 });
  const done = connectFlows<{ it(): [] }>(worker).it().collect();
  await assertRejects(() => done, Error, "the worker has exited");
});

test("a message that cannot be read fails the collections under way", async () => {
  for (const side of ["server", "client"] as const) {
    const probe = new Probe(0, () => {});
    const linked = link(probe);
    const done = linked.remote.collect();
    await settle();
    linked[side].emit("messageerror");
    await assertRejects(() => done, Error, "could not be read");
    await settle();
    assertEquals(probe.cleanups, 1);
  }
});

test("serveFlows() and connectFlows() check their arguments", () => {
  const { server } = ports();
  assertThrows(() => serveFlows(null as never, {}), TypeError, "endpoint");
  assertThrows(() => serveFlows(server, null as never), TypeError, "handlers");
  assertThrows(() => serveFlows(server, { a: 1 as never }), TypeError, ".a ");
  assertThrows(() => serveFlows(server, { then: () => [] }), TypeError, "then");
  assertThrows(() => connectFlows({} as never), TypeError, "endpoint");
  assertThrows(() => connectFlows(server, { buffer: 0 }), RangeError, "buffer");
});

test("only the function is left out of an error's data", async () => {
  const response = {
    status: 429,
    config: { url: "/a", retry() {}, tags: new Set(["x", Symbol()]) },
    get body(): never {
      throw boom;
    },
  };
  Object.assign(response.config, { response });
  const thrown = Object.assign(new Error("refused"), { response });
  const error = await failureOf(
    link({ flow: failing(thrown) }).remote.collect(),
  );
  assertEquals(Object(error).response, {
    status: 429,
    config: {
      url: "/a",
      tags: new Set(["x", "[symbol that cannot be cloned]"]),
      response: "[circular]",
    },
    body: "[object that cannot be cloned]",
  });
});

test("a port has one server at a time", async () => {
  const controller = new AbortController();
  const { server, remote, serving } = link(
    { flow: flowOf(1) },
    controller.signal,
  );
  assertThrows(() => serveFlows(server, {}), Error, "served already");
  assertEquals(await remote.pipe(toArray()), [1]);
  controller.abort(boom);
  serveFlows(server, { it: () => [2] });
  await failureOf(serving);
  await settle();
  assertEquals(await remote.pipe(toArray()), [2]);
});

test("serveFlows() serves the methods of a class, and refuses a Map", async () => {
  class Counter {
    #start = 5;
    upTo(end: number) {
      return range(this.#start, end);
    }
  }
  const { server, client } = ports();
  assertThrows(
    () => serveFlows(server, new Map() as never),
    TypeError,
    "handlers",
  );
  serveFlows(server, new Counter());
  assertEquals(await connectFlows<Counter>(client).upTo(7).pipe(toArray()), [
    5,
    6,
  ]);
});

test("an async handler gives one value, or the values of its flow", async () => {
  const { server, client } = ports();
  const handlers = {
    list: () => Promise.resolve([1, 2]),
    flow: () => Promise.resolve(flowOf(1, 2)),
  };
  serveFlows(server, handlers);
  const remote = connectFlows<typeof handlers>(client);
  assertEquals(await remote.list().pipe(toArray()), [[1, 2]]);
  assertEquals(await remote.flow().pipe(toArray()), [1, 2]);
});

test("a collection ends when the server closes a port that raises no event", async () => {
  const { server, client } = ports();
  const closable = Object.assign(server, { close() {} });
  const probe = new Probe(0);
  const handlers = { it: () => probe.flow };
  const serving = serveFlows(closable, handlers);
  const done = connectFlows<typeof handlers>(client).it().collect();
  await settle();
  closable.close();
  await assertRejects(() => done, Error, "has closed");
  await serving;
  assertEquals(probe.cleanups, 1);
});

test("grace limits the wait for the worker's cleanup", () =>
  inFakeTime(async (now) => {
    const { server, client } = ports();
    const handlers = {
      it: () => new Probe(1, () => new Promise(() => {})).flow,
    };
    serveFlows(server, handlers);
    const done = connectFlows<typeof handlers>(client, { grace: 50 }).it().pipe(
      first(),
    );
    await done;
    assertEquals(now(), 50);
    assertEquals(client.listenerCount("message"), 0);
  }));
