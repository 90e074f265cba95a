import { PassThrough, Writable, type WritableOptions } from "node:stream";
import { test } from "node:test";
import {
  assert,
  assertEquals,
  assertRejects,
  assertStrictEquals,
  assertThrows,
} from "@std/assert";
import {
  Channel,
  channelFlow,
  flowOf,
  from,
  pipeTo,
  toArray,
} from "@coldflow/flow";
import {
  failureOf,
  gate,
  hasSettled,
  Probe,
} from "../tests/support/bridge_probes.ts";
import { failing } from "../tests/support/sample_flows.ts";
import { CountingController, settle } from "../tests/support/harness.ts";

const boom = new Error("boom");

type Hook = () => unknown;

/** Streams with room for two values, which log what reaches their sink. */
const streams = {
  web(onWrite: Hook = settle, onClose: Hook = settle) {
    const log: unknown[] = [];
    let fail!: (error: Error) => void;
    const stream = new WritableStream<number>({
      start: (controller) => void (fail = (error) => controller.error(error)),
      write: async (n) => void (await onWrite(), log.push(n)),
      close: async () => void (await onClose(), log.push("closed")),
      abort: (reason) => void log.push(reason),
    }, { highWaterMark: 2 });
    const end = () => stream.close();
    return { stream, log, fail, end, isFree: () => !stream.locked };
  },
  Node(onWrite: Hook = settle, onClose: Hook = settle) {
    const log: unknown[] = [];
    const after = (hook: Hook, entry: unknown, done: (e?: Error) => void) =>
      void Promise.resolve(hook()).then(() => (log.push(entry), done()), done);
    const stream = new Writable({
      objectMode: true,
      highWaterMark: 2,
      write: (n, _, done) => after(onWrite, n, done),
      final: (done) => after(onClose, "closed", done),
      destroy: (error, done) => (error && log.push(error), done(error)),
    });
    return {
      stream,
      log,
      fail: (error: Error) => void stream.destroy(error),
      end: () => new Promise((resolve) => stream.end(resolve)),
      isFree: () => stream.listenerCount("error") === 0,
    };
  },
};

for (const [kind, open] of Object.entries(streams)) {
  test(`pipeTo() writes all to a ${kind} stream, and awaits its close`, async () => {
    const { stream, log, isFree } = open();
    const controller = new CountingController();
    const write = pipeTo<number>(stream, controller);
    assert(isFree());
    await flowOf(1, 2, 3).pipe(write);
    assertEquals(log, [1, 2, 3, "closed"]);
    assertEquals([isFree(), controller.listeners], [true, 0]);
  });

  test(`pipeTo() waits while a ${kind} stream is full`, async () => {
    const room = gate();
    const probe = new Probe(9);
    const controller = new AbortController();
    const { stream } = open(() => room.opened);
    const done = probe.flow.pipe(pipeTo(stream, controller));
    await settle();
    assertEquals(probe.produced, 2);
    room.open();
    while (probe.produced < 9) await settle();
    controller.abort(boom);
    assertStrictEquals(await failureOf(done), boom);
  });

  test(`pipeTo() aborts a ${kind} stream after the values before a failure`, async () => {
    const { stream, log, isFree } = open();
    const done = failing(boom, 1, 2, 3).pipe(pipeTo(stream));
    assertStrictEquals(await failureOf(done), boom);
    assertEquals([log, isFree()], [[1, 2, 3, boom], true]);
    assertEquals("suppressed" in boom, false);
  });

  test(`pipeTo() aborts the flow and a ${kind} stream by signal`, async () => {
    for (const isEarly of [true, false]) {
      const { stream, log, isFree } = open();
      const probe = new Probe(0);
      const controller = new AbortController();
      if (isEarly) controller.abort(boom);
      const done = probe.flow.pipe(pipeTo(stream, controller));
      controller.abort(boom);
      assertStrictEquals(await failureOf(done), boom);
      assertEquals([log, isFree(), probe.cleanups], [[boom], true, +!isEarly]);
    }
  });

  test(`pipeTo() cancels a silent flow when a ${kind} stream fails`, async () => {
    const { stream, fail, isFree } = open();
    const probe = new Probe(0);
    const done = probe.flow.pipe(pipeTo(stream));
    fail(boom);
    assertStrictEquals(await failureOf(done), boom);
    assertStrictEquals(probe.reason, boom);
    assertEquals([probe.cleanups, isFree()], [1, true]);
  });

  test(`pipeTo() throws a failed write or close of a ${kind} stream`, async () => {
    const reject = () => Promise.reject(boom);
    const runs = [
      () => new Probe().flow.pipe(pipeTo(open(reject).stream)),
      () => flowOf(1).pipe(pipeTo(open(reject).stream, { preventClose: true })),
      () => flowOf(1).pipe(pipeTo(open(settle, reject).stream)),
    ];
    for (const run of runs) assertStrictEquals(await failureOf(run()), boom);
    assertEquals("suppressed" in boom, false);
  });

  test(`pipeTo() refuses a ${kind} stream that has closed`, async () => {
    const { stream, end } = open();
    await end();
    await assertRejects(
      () => new Probe(0).flow.pipe(pipeTo(stream)),
      TypeError,
      "closed before the flow ended",
    );
  });

  test(`pipeTo() can leave a ${kind} stream open`, async () => {
    const { stream, log } = open();
    await flowOf(1).pipe(pipeTo(stream, { preventClose: true }));
    assertEquals(log, [1]);
    await failureOf(
      failing(boom, 2).pipe(pipeTo(stream, { preventAbort: true })),
    );
    await flowOf(3).pipe(pipeTo(stream));
    assertEquals(log, [1, 2, 3, "closed"]);
  });
}

test("pipeTo() lets a web stream end its write at an abort", async () => {
  const stream = new WritableStream({
    write: (_, { signal }) =>
      new Promise((_, reject) => signal.onabort = () => reject(signal.reason)),
  });
  const controller = new AbortController();
  const done = flowOf(1, 2).pipe(pipeTo(stream, controller));
  await settle();
  controller.abort(boom);
  assertStrictEquals(await failureOf(done), boom);
});

test("pipeTo() files a failed abort under the flow's failure", async () => {
  const error: Error & { suppressed?: unknown[] } = new Error("flow");
  const stream = new WritableStream({ abort: () => Promise.reject(boom) });
  assertStrictEquals(
    await failureOf(failing(error).pipe(pipeTo(stream))),
    error,
  );
  assertEquals(error.suppressed, [boom]);
});

test("pipeTo() starts nothing for a locked web stream", async () => {
  const stream = new WritableStream();
  stream.getWriter();
  const probe = new Probe();
  await assertRejects(() => probe.flow.pipe(pipeTo(stream)), TypeError);
  assertEquals(probe.produced, 0);
});

function nodeSink(options: WritableOptions): Writable {
  return new Writable({ write: (_, __, done) => done(), ...options });
}

test("pipeTo() waits until a Node stream has let go of its resource", async () => {
  const { opened, open } = gate();
  const destroy: WritableOptions["destroy"] = (_, done) =>
    void opened.then(() => done(boom));
  const done = flowOf("a").pipe(pipeTo(nodeSink({ destroy })));
  assertEquals(await hasSettled(done), false);
  open();
  assertStrictEquals(await failureOf(done), boom);
});

test("pipeTo() does not wait for the readable side of a Node duplex", async () => {
  const duplex = new PassThrough({ encoding: "utf8" });
  await flowOf("a", "b").pipe(pipeTo(duplex));
  assertEquals((await duplex.toArray()).join(""), "ab");
});

test("pipeTo() fails when a Node stream is destroyed or refuses a chunk", async () => {
  const stream = nodeSink({ write() {} });
  const done = flowOf("a").pipe(pipeTo(stream));
  stream.destroy();
  await assertRejects(() => done, TypeError, "closed before the flow ended");
  await assertRejects(() => flowOf(1).pipe(pipeTo(nodeSink({}))), TypeError);
});

test("pipeTo() sends to a channel as it has room, then closes it", async () => {
  const channel = new Channel<number>({ capacity: 1 });
  const done = flowOf(1, 2, 3).pipe(pipeTo(channel));
  assertEquals(await hasSettled(done), false);
  assertEquals(await from(channel).pipe(toArray()), [1, 2, 3]);
  await done;
});

test("pipeTo() closes a channel with the flow's failure", async () => {
  const channel = new Channel<number>({ capacity: 1 });
  const done = failing(boom, 1).pipe(pipeTo(channel));
  assertStrictEquals(await failureOf(done), boom);
  assertEquals(await channel.receive(), 1);
  assertStrictEquals(await failureOf(channel.receive()), boom);
});

test("pipeTo() cancels the flow when its channel is cancelled", async () => {
  for (const probe of [new Probe(), new Probe(0)]) {
    const channel = new Channel<number>();
    const done = probe.flow.pipe(pipeTo(channel));
    channel.cancel(boom);
    assertStrictEquals(await failureOf(done), boom);
    assertEquals(probe.cleanups, 1);
  }
});

test("pipeTo() feeds a producer's scope from several flows", async () => {
  const all = channelFlow<number>(async (producer) => {
    await flowOf(1).pipe(pipeTo(producer, { preventClose: true }));
    await flowOf(2).pipe(pipeTo(producer));
  });
  assertEquals(await all.pipe(toArray()), [1, 2]);
});

test("pipeTo() checks its arguments", () => {
  for (const bad of [null, {}, new ReadableStream()]) {
    assertThrows(() => pipeTo(bad as never), TypeError, "destination");
  }
  const options = { preventClose: 1 as never };
  assertThrows(() => pipeTo(new Channel(), options), TypeError, "preventClose");
});
