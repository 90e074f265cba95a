/** Objects and errors that only look like those that the bridges know. */
import { EventEmitter } from "node:events";
import { Readable } from "node:stream";
import { test } from "node:test";
import * as rx from "rxjs";
import { assertEquals, assertStrictEquals } from "@std/assert";
import { first, flowOf, from, pipeTo, through, toArray } from "@coldflow/flow";
import { failureOf } from "../../tests/support/bridge_probes.ts";
import { settle } from "../../tests/support/harness.ts";

const withCode = (code: string) => Object.assign(new Error("boom"), { code });

async function* oneAndTwo() {
  yield* [1, 2];
}

test("an async iterable with collect() and pipe() is not taken for a flow", async () => {
  const query = {
    collect: () => Promise.resolve([1, 2]),
    pipe() {},
    [Symbol.asyncIterator]: oneAndTwo,
  };

  assertEquals(await from(query).pipe(toArray()), [1, 2]);
});

test("an emitter with read() and destroy() is not taken for a Node stream", async () => {
  const cursor = Object.assign(new EventEmitter(), {
    read: () => Promise.resolve(["a page"]),
    destroy() {},
    [Symbol.asyncIterator]: oneAndTwo,
  });

  assertEquals(await from(cursor).pipe(first()), 1);
});

test("an Observable that is taken for a store still ends and fails", async () => {
  const boom = new Error("boom");
  const wrap = (source: rx.Observable<number>) =>
    from<number>({
      subscribe: (...args: [never]) => source.subscribe(...args),
    });

  assertEquals(await wrap(rx.of(1, 2)).pipe(toArray()), [1, 2]);
  assertStrictEquals(
    await failureOf(wrap(rx.throwError(() => boom)).collect()),
    boom,
  );
});

test("a Node stream's failure to close is thrown, whatever its code", async () => {
  const error = withCode("ERR_STREAM_DESTROYED");
  const stream = new Readable({
    read: () => void stream.push("a"),
    destroy: (_, done) => done(error),
  });

  assertStrictEquals(await failureOf(from(stream).pipe(first())), error);
});

test("a Node stream's earlier failure is thrown, whatever its code", async () => {
  const error = withCode("STREAM_DESTROYED");
  const stream = new Readable().on("error", () => {}).destroy(error);
  await settle();

  assertStrictEquals(await failureOf(from(stream).collect()), error);
});

test("through() throws a failed write that only looks like a close", async () => {
  const closed = new WritableStream();
  await closed.close();
  const errors = [
    withCode("ERR_STREAM_PREMATURE_CLOSE"),
    await failureOf(flowOf().pipe(pipeTo(closed))),
    new TypeError("The upstream connection was terminated"),
  ];

  for (const error of errors) {
    const pair = () => ({
      writable: new WritableStream({ write: () => Promise.reject(error) }),
      readable: new ReadableStream({
        pull: (it) => settle().then(() => it.close()),
      }),
    });
    const done = flowOf(1, 2).pipe(through(pair), toArray());

    assertStrictEquals(await failureOf(done), error);
  }
});
