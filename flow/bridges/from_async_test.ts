import { Readable } from "node:stream";
import { test } from "node:test";
import {
  assertEquals,
  assertRejects,
  assertStrictEquals,
  assertThrows,
} from "@std/assert";
import {
  catchError,
  delay,
  first,
  flowOf,
  fromAsync,
  toArray,
} from "@coldflow/flow";
import {
  failureOf,
  gate,
  hasSettled,
} from "../../tests/support/bridge_probes.ts";

const boom = new Error("boom");

test("fromAsync() opens its input anew for each collection", async () => {
  let opened = 0;
  const source = fromAsync(() => Promise.resolve([++opened, 0]));
  assertEquals(opened, 0);
  assertEquals(await source.pipe(toArray()), [1, 0]);
  assertEquals(await source.pipe(toArray()), [2, 0]);
});

test("fromAsync() reads any input, and takes null for an empty one", async () => {
  for (const input of [flowOf(1), new Set([1]), Readable.from([1])]) {
    assertEquals(await fromAsync(() => input).pipe(toArray()), [1]);
  }
  const body = fromAsync(() => Promise.resolve(new Response(null).body));
  assertEquals(await body.pipe(toArray()), []);
});

test("fromAsync() refuses a string, nothing, and what is no function", async () => {
  for (const bad of ["text", undefined, new Response()]) {
    const source = fromAsync(() => Promise.resolve(bad as never));
    await assertRejects(() => source.collect(), TypeError, "fromAsync: the");
  }
  const promise = Promise.resolve([]) as never;
  assertThrows(() => fromAsync(promise), TypeError, "open must be a function");
});

test("fromAsync() fails with its function, where catchError sees it", async () => {
  const source = fromAsync<unknown>(() => Promise.reject(boom));
  const caught = source.pipe(catchError((error, { emit }) => emit(error)));
  assertEquals(await caught.pipe(toArray()), [boom]);
});

test("fromAsync() aborts its function on an abort and on an early stop", async () => {
  const controller = new AbortController();
  const waiting = fromAsync((ctx) => delay(Infinity, ctx).then(() => null))
    .collect(undefined, controller);
  controller.abort("enough");
  assertEquals(await failureOf(waiting), "enough");

  let signal!: AbortSignal;
  await fromAsync((ctx) => (signal = ctx.signal, [1, 2])).pipe(first());
  assertEquals(signal.aborted, true);
});

test("fromAsync() closes an input that comes after the abort", async () => {
  let closed = 0;
  const iterator = {
    next: () => ({ done: false, value: 1 }),
    return: () => (closed++, { done: true }),
  };
  const inputs = [
    new ReadableStream({ cancel: () => void closed++ }),
    new Readable({ read() {}, destroy: (e, done) => (closed++, done(e)) }),
    { [Symbol.iterator]: () => iterator },
    { [Symbol.asyncIterator]: () => iterator },
  ];
  for (const [index, input] of inputs.entries()) {
    const { opened, open } = gate();
    const controller = new AbortController();
    const done = fromAsync(() => opened.then(() => input as never))
      .collect(() => closed = NaN, controller);
    controller.abort(boom);
    assertEquals(await hasSettled(done), false);
    open();
    assertStrictEquals(await failureOf(done), boom);
    assertEquals(closed, index + 1);
  }
});
