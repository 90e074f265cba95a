import { createReadStream } from "node:fs";
import { PassThrough, Readable, type ReadableOptions } from "node:stream";
import { test } from "node:test";
import {
  assert,
  assertEquals,
  assertRejects,
  assertStrictEquals,
} from "@std/assert";
import {
  first,
  flatMapConcat,
  flowOf,
  from,
  lines,
  take,
  toArray,
} from "@coldflow/flow";
import {
  failureOf,
  gate,
  hasSettled,
} from "../../tests/support/bridge_probes.ts";
import { settle } from "../../tests/support/harness.ts";

const boom = new Error("boom");

function webCounter(cancel?: (reason: unknown) => void | Promise<void>) {
  const state = { pulls: 0 };
  const stream = new ReadableStream<number>({
    pull: (controller) => controller.enqueue(state.pulls++),
    cancel,
  }, { highWaterMark: 0 });
  return { stream, state };
}

function nodeCounter(options: ReadableOptions = {}) {
  const state = { reads: 0 };
  const stream = new Readable({
    objectMode: true,
    highWaterMark: 2,
    read() {
      this.push(state.reads++);
    },
    ...options,
  });
  return { stream, state };
}

test("from() reads a web stream to its end, once, and unlocks it", async () => {
  const stream = new ReadableStream({
    start(controller) {
      controller.enqueue(undefined);
      controller.close();
    },
  });
  const source = from(stream);
  assertEquals(stream.locked, false);
  assertEquals(await source.pipe(toArray()), [undefined]);
  await assertRejects(() => source.collect(), Error, "only once");
  assertEquals(stream.locked, false);
});

test("from() reads a web stream no faster than the collector", async () => {
  const { stream, state } = webCounter();
  const { opened, open } = gate();
  const done = from(stream).pipe(take(2)).collect(() => opened);
  await settle();
  assertEquals(state.pulls, 1);
  open();
  await done;
});

test("from() awaits the cancel of a web stream on an early stop", async () => {
  const { opened, open } = gate();
  const { stream } = webCounter(() => opened);
  const done = from(stream).pipe(first());
  assertEquals(await hasSettled(done), false);
  open();
  assertEquals([await done, stream.locked], [0, false]);
});

test("from() cancels a web stream once if a read is pending at abort", async () => {
  const reasons: unknown[] = [];
  const stream = new ReadableStream({ cancel: (it) => void reasons.push(it) });
  const controller = new AbortController();
  const done = from(stream).collect(undefined, controller);
  await settle();
  controller.abort(boom);
  assertStrictEquals(await failureOf(done), boom);
  assertEquals([reasons, stream.locked], [[boom], false]);
});

test("from() cancels a web stream with the collector's failure", async () => {
  const reasons: unknown[] = [];
  const { stream } = webCounter((reason) => void reasons.push(reason));
  const done = from(stream).collect(() => Promise.reject(boom));
  assertStrictEquals(await failureOf(done), boom);
  assertEquals([reasons, stream.locked], [[boom], false]);
});

test("from() throws the error of a web stream, or of its cancel", async () => {
  const streams = [
    new ReadableStream({ pull: (controller) => controller.error(boom) }),
    webCounter(() => Promise.reject(boom)).stream,
  ];
  for (const stream of streams) {
    assertStrictEquals(await failureOf(from(stream).pipe(first())), boom);
    assertEquals([stream.locked, "suppressed" in boom], [false, false]);
  }
});

test("from() reads a Node stream to its close, once", async () => {
  const stream = Readable.from([1, 2, 3]);
  assertEquals(await from(stream).pipe(toArray()), [1, 2, 3]);
  assert(stream.closed);
  await assertRejects(() => from(stream).collect(), Error, "only once");
});

test("from() refuses a Node stream that another reader used up", async () => {
  const stream = Readable.from([1]);
  await stream.toArray();
  await assertRejects(() => from(stream).collect(), Error, "only once");
});

test("from() holds a Node stream back at its high-water mark", async () => {
  const { stream, state } = nodeCounter();
  const { opened, open } = gate();
  const done = from(stream).pipe(take(9)).collect(() => opened);
  await settle();
  assert(state.reads > 0 && state.reads <= 4, `${state.reads} reads`);
  open();
  await done;
});

test("from() has closed a file by the time first() resolves", async () => {
  const file = createReadStream(new URL(import.meta.url), { highWaterMark: 8 });
  const line = await from<Uint8Array>(file).pipe(lines(), first());
  assert(line.startsWith("import"));
  assert(file.closed);
});

test("from() awaits the close of a Node stream on an early stop", async () => {
  const { opened, open } = gate();
  const { stream } = nodeCounter({
    destroy: (error, done) => void opened.then(() => done(error)),
  });
  const done = from(stream).pipe(first());
  assertEquals([await hasSettled(done), stream.destroyed], [false, true]);
  open();
  assertEquals(await done, 0);
});

test("from() destroys a Node stream whose read is pending at abort", async () => {
  const { opened, open } = gate();
  const { stream } = nodeCounter({
    read() {},
    destroy: (error, done) => void opened.then(() => done(error)),
  });
  const controller = new AbortController();
  const done = from(stream).collect(undefined, controller);
  await settle();
  controller.abort(boom);
  assertEquals([await hasSettled(done), stream.destroyed], [false, true]);
  open();
  assertStrictEquals(await failureOf(done), boom);
  assertStrictEquals(stream.errored?.cause, boom);
});

test("from() does not hang on a Node stream that emits no close", async () => {
  const counter = nodeCounter({ emitClose: false }).stream;
  assertEquals(await from(counter).pipe(first()), 0);

  const silent = nodeCounter({ emitClose: false, read() {} }).stream;
  const controller = new AbortController();
  const done = from(silent).collect(undefined, controller);
  controller.abort(boom);
  assertStrictEquals(await failureOf(done), boom);
  assert(counter.destroyed && silent.destroyed);
});

test("from() throws the error of a Node stream, or of its destroy", async () => {
  const cases: ReadableOptions[] = [
    {
      read() {
        this.destroy(boom);
      },
    },
    { destroy: (_, done) => done(boom) },
  ];
  for (const options of cases) {
    const source = from(nodeCounter(options).stream);
    assertStrictEquals(await failureOf(source.pipe(first())), boom);
    assertEquals("suppressed" in boom, false);
  }
});

test("from() fails when a Node stream is destroyed before its end", async () => {
  const stream = new PassThrough();
  const done = from(stream).collect();
  stream.destroy();
  await assertRejects(() => done, Error, "Premature close");
});

test("from() destroys a Node stream when the collector fails", async () => {
  const { stream } = nodeCounter();
  const done = from(stream).collect(() => Promise.reject(boom));
  assertStrictEquals(await failureOf(done), boom);
  assertEquals([stream.closed, "suppressed" in boom], [true, false]);
});

test("a stream that a callback returns after an abort is closed", async () => {
  let cancels = 0;
  const node = nodeCounter().stream;
  for (const stream of [node, webCounter(() => void cancels++).stream]) {
    const controller = new AbortController();
    const done = flowOf(1).pipe(
      flatMapConcat(() => settle().then(() => stream)),
      toArray(controller),
    );
    controller.abort(boom);
    assertStrictEquals(await failureOf(done), boom);
  }
  assertEquals([node.closed, cancels], [true, 1]);
});
