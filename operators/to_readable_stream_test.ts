import { Readable, Writable } from "node:stream";
import { pipeline } from "node:stream/promises";
import { test } from "node:test";
import { assertEquals, assertStrictEquals } from "@std/assert";
import {
  buffer,
  conflate,
  consumeAsFlow,
  flatMapMerge,
  type Flow,
  flow,
  flowOf,
  from,
  lines,
  merge,
  produce,
  scope,
  toArray,
  toReadableStream,
} from "@coldflow/flow";
import { failureOf, gate, Probe } from "../tests/support/bridge_probes.ts";
import { failing } from "../tests/support/sample_flows.ts";
import { settle } from "../tests/support/harness.ts";

const boom = new Error("boom");

test("toReadableStream() gives every value, then closes", async () => {
  const stream = flowOf(1, undefined, null).pipe(toReadableStream());
  assertEquals(await from(stream).pipe(toArray()), [1, undefined, null]);
});

test("toReadableStream() computes a value only for a read", async () => {
  const probe = new Probe();
  const reader = probe.flow.pipe(toReadableStream()).getReader();
  await settle();
  assertEquals(probe.produced, 0);
  const reads = await Promise.all([reader.read(), reader.read()]);
  await settle();
  assertEquals([reads.map((it) => it.value), probe.produced], [[0, 1], 2]);
  await reader.cancel();
});

test("toReadableStream() loses no value before a failure", async () => {
  const reader = failing(boom, 1, 2).pipe(toReadableStream()).getReader();
  for (const expected of [1, 2]) {
    await settle();
    assertEquals((await reader.read()).value, expected);
  }
  assertStrictEquals(await failureOf(reader.read()), boom);
});

test("toReadableStream() cancels with the reason, and awaits the cleanup", async () => {
  for (const probe of [new Probe(), new Probe(0)]) {
    const reader = probe.flow.pipe(toReadableStream()).getReader();
    const read = reader.read();
    await settle();
    await reader.cancel(boom);
    assertStrictEquals(probe.reason, boom);
    assertEquals([probe.cleanups, (await read).done], [1, !probe.produced]);
  }
});

test("toReadableStream() starts nothing if cancelled before a read", async () => {
  const probe = new Probe();
  await probe.flow.pipe(toReadableStream()).cancel();
  assertEquals([probe.produced, probe.cleanups], [0, 0]);
});

test("toReadableStream() rejects a cancel whose cleanup fails", async () => {
  for (const count of [0, 1]) {
    const probe = new Probe(count, () => Promise.reject(boom));
    const reader = probe.flow.pipe(toReadableStream()).getReader();
    reader.read();
    await settle();
    assertStrictEquals(await failureOf(reader.cancel()), boom);
  }
});

const STAGES: Record<string, (source: Flow<string>) => Flow<unknown>> = {
  lines: lines(),
  buffer: buffer(),
  "two buffers": (source) => source.pipe(buffer(1), conflate()),
  merge: (source) => merge(flowOf("a"), source).pipe(buffer(0)),
  flatMapMerge: flatMapMerge((text) => [text], { concurrency: 2 }),
};

const EARLY_ENDS = {
  "a cancel before the first read": (source: Flow<unknown>) =>
    source.pipe(toReadableStream()).cancel(boom),
  "an aborted signal": (source: Flow<unknown>) =>
    failureOf(source.pipe(toArray({ signal: AbortSignal.abort(boom) }))),
};

for (const [name, end] of Object.entries(EARLY_ENDS)) {
  test(`${name} closes an open stream, and waits for that`, async () => {
    for (const [stage, operator] of Object.entries(STAGES)) {
      const reasons: unknown[] = [];
      const stream = new ReadableStream<string>({
        cancel: (reason) => settle().then(() => void reasons.push(reason)),
      });
      await end(operator(from(stream)));
      assertEquals([stage, reasons, stream.locked], [stage, [boom], false]);
    }
  });

  test(`${name} cancels the channel of consumeAsFlow()`, async () => {
    for (const operator of Object.values(STAGES)) {
      let hasEnded = false;
      await scope(async (parent) => {
        const channel = produce<string>(
          parent,
          (ctx) => ctx.send("a").finally(() => hasEnded = true),
        );
        await end(operator(consumeAsFlow(channel)));
        await settle();
        assertEquals(hasEnded, true);
      });
    }
  });
}

test("toReadableStream() rejects an early cancel whose close fails", async () => {
  const stream = new ReadableStream({ cancel: () => Promise.reject(boom) });
  const copy = merge(from(stream)).pipe(toReadableStream());
  assertStrictEquals(await failureOf(copy.cancel()), boom);
});

test("toReadableStream() loses no failure that comes just before a cancel", async () => {
  for (let microtasks = 0; microtasks < 30; microtasks++) {
    const { opened, open } = gate();
    const failure = new Error("failure");
    const stream = flow(() => opened.then(() => Promise.reject(failure)))
      .pipe(toReadableStream());
    const controller = new AbortController();
    const error = failureOf(from(stream).pipe(toArray(controller)));
    await settle();
    open();
    for (let n = 0; n < microtasks; n++) await undefined;
    controller.abort();
    assertStrictEquals(await error, failure);
  }
});

// The platform's own adapters take a flow as an async iterable.

test("stream.pipeline() takes a flow as its source and as a stage", async () => {
  const seen: string[] = [];
  await pipeline(
    flowOf("a", "b"),
    (source: AsyncIterable<string>) => from(source),
    new Writable({ write: (it, _, done) => (seen.push(`${it}`), done()) }),
  );
  assertEquals(seen, ["a", "b"]);
});

test("stream.pipeline() passes failures to and from a flow", async () => {
  const sink = (error?: Error) =>
    new Writable({ objectMode: true, write: (_, __, done) => done(error) });
  assertStrictEquals(await failureOf(pipeline(failing(boom, 1), sink())), boom);

  const probe = new Probe(Infinity, () => {});
  assertStrictEquals(await failureOf(pipeline(probe.flow, sink(boom))), boom);
  await settle();
  assertEquals(probe.cleanups, 1);
});

test("Readable.from() reads a flow, and cancels it when destroyed", async () => {
  assertEquals(await Readable.from(flowOf(1, 2)).toArray(), [1, 2]);

  const probe = new Probe(0);
  const stream = Readable.from(probe.flow).resume();
  await settle();
  await new Promise((resolve) => stream.destroy().on("close", resolve));
  assertEquals(probe.cleanups, 1);
});

test("ReadableStream.from() reads a flow, and cancels it", async () => {
  const probe = new Probe(1);
  const Stream = ReadableStream as unknown as {
    from<T>(source: AsyncIterable<T>): ReadableStream<T>;
  };
  const reader = Stream.from(probe.flow).getReader();
  assertEquals((await reader.read()).value, 0);
  await reader.cancel();
  assertEquals(probe.cleanups, 1);
});
