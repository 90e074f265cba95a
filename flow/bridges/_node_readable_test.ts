import { AsyncLocalStorage } from "node:async_hooks";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { createReadStream } from "node:fs";
import { PassThrough, Readable, Writable } from "node:stream";
import { text } from "node:stream/consumers";
import { test } from "node:test";
import {
  assert,
  assertEquals,
  assertRejects,
  assertStrictEquals,
} from "@std/assert";
import legacy from "readable-stream";
import {
  concat,
  first,
  from,
  lines,
  map,
  pipeTo,
  takeWhile,
  through,
  timeout,
  toArray,
} from "@coldflow/flow";
import {
  cleanups,
  httpPair,
  socketPair,
} from "../../tests/streams/loopback.ts";
import { failureOf } from "../../tests/support/bridge_probes.ts";
import { collectGarbage } from "../../tests/support/gc.ts";
import { settle } from "../../tests/support/harness.ts";

const REASONS = [new Error("Shutdown"), "enough", 0, null];

const closing = (stream: NodeJS.EventEmitter) =>
  new Promise<void>((resolve) => stream.on("close", () => resolve()));
const codeOf = async (promise: Promise<unknown>) =>
  (await failureOf(promise) as { code?: string }).code;

test("from() stops cleanly in a read of a client's response", async () => {
  for (const reason of [...REASONS, "timeout"]) {
    using after = cleanups();
    const { client, response } = await httpPair(after);
    client.end();
    response.write("a");
    const body = from((await once(client, "response"))[0]);
    const hungUp = once(response, "close");
    if (reason === "timeout") {
      const error = await failureOf(body.pipe(timeout(1), toArray()));
      assertEquals((error as Error).name, "TimeoutError");
    } else {
      const controller = new AbortController();
      const abort = () => void settle().then(() => controller.abort(reason));
      const error = await failureOf(body.collect(abort, controller));
      assertStrictEquals(error, reason);
    }
    await hungUp;
  }
});

test("from() leaves a server able to answer a request that it stopped reading", async () => {
  using after = cleanups();
  const { client, request, response } = await httpPair(after);
  const controller = new AbortController();
  const reading = from(request).collect(undefined, controller);
  controller.abort("too slow");
  assertEquals(await failureOf(reading), "too slow");
  response.writeHead(408).end();
  assertEquals((await once(client, "response"))[0].statusCode, 408);
});

test("from() leaves the writing side of a socket to its replies", async () => {
  for (const ending of ["end", "write"] as const) {
    using after = cleanups();
    const { near, far } = await socketPair(after, true);
    const serving = from<Uint8Array>(near).pipe(
      lines(),
      takeWhile((line) => line !== "quit"),
      map((line) => settle().then(() => line.repeat(1e6))),
      pipeTo(near),
    );
    far[ending](ending === "end" ? "a\nb" : "a\nb\nquit\n");
    assert(await text(far) === "a".repeat(1e6) + "b".repeat(1e6));
    await serving;
    assert(near.destroyed);
  }
});

test("from() waits for a socket that closes by itself at its end", async () => {
  using after = cleanups();
  const { near, far } = await socketPair(after, false);
  far.end("a");
  assertEquals(await from<Uint8Array>(near).pipe(lines(), toArray()), ["a"]);
  assert(near.destroyed);
});

test("from() keeps a failure that comes before the collection", async () => {
  const file = createReadStream(new URL("missing", import.meta.url));
  const both = concat(from(closing(file)), from(file));
  assertEquals(await codeOf(both.collect()), "ENOENT");
});

test("from() says so when a child's output has ended unread", async () => {
  for (const script of ["echo out; echo err >&2", "echo out"]) {
    const child = spawn("sh", ["-c", script]);
    const closed = once(child, "close");
    const seen: string[] = [];
    const error = await concat(from(child.stdout), from(child.stderr))
      .pipe(lines()).collect((line) => (seen.push(line), closed))
      .catch((error) => error);
    if (script === "echo out") {
      assertEquals([seen, error], [["out"], undefined]);
    } else {assert(
        seen[1] === "err" || /ended unread.*merge/.test(error),
        error,
      );}
  }
});

test("from() refuses a stream that is spilling what nobody has read", async () => {
  const stream = new PassThrough();
  const source = from(stream);
  stream.resume();
  stream.write("lost");
  await settle();
  stream.end("rest");
  await assertRejects(() => source.collect(), Error, "ended unread");
});

test("from() tells a readable-stream 3 that was cut off from a whole one", async () => {
  const cut = new legacy.Readable({ read() {} });
  cut.push("a");
  const reading = from(cut).collect(() => cut.destroy());
  assertEquals(await codeOf(reading), "ERR_STREAM_PREMATURE_CLOSE");

  const whole = new legacy.Readable({ objectMode: true, read() {} });
  [1, 2, null].forEach((value) => whole.push(value));
  const values = from(whole).pipe(
    map((n) => (whole.emit("close"), n)),
    toArray(),
  );
  assertEquals(await values, [1, 2]);
});

test("pipeTo() closes a file that it never gets to read", async () => {
  const starts = [
    () => pipeTo(new PassThrough(), { signal: AbortSignal.abort() }),
    () => pipeTo(new Writable().destroy()),
  ];
  for (const start of starts) {
    const file = createReadStream(new URL(import.meta.url));
    const chunks = from(file).pipe(through(() => new PassThrough()));
    const first = await failureOf(chunks.pipe(start())) as Error;
    assert(file.closed);
    const again = await failureOf(chunks.pipe(start())) as Error;
    assertEquals([again.name, "suppressed" in again], [first.name, false]);
  }
});

test("a signal that is already aborted closes a file", async () => {
  const options = { signal: AbortSignal.abort("enough") };
  const files = [0, 1].map(() => createReadStream(new URL(import.meta.url)));
  const reasons = await Promise.all([
    from(files[0]).collect(undefined, options),
    from<Uint8Array>(files[1]).pipe(lines(), toArray(options)),
  ].map(failureOf));
  assertEquals(reasons, ["enough", "enough"]);
  assert(files.every((file) => file.closed));
});

const SILENT = {
  Node() {
    const stream = new Readable({ objectMode: true, read() {} });
    return { stream, put: (value: object) => void stream.push(value) };
  },
  web() {
    let controller: ReadableStreamDefaultController;
    const stream = new ReadableStream({ start: (own) => controller = own });
    return { stream, put: (value: object) => controller.enqueue(value) };
  },
};

for (const [kind, open] of Object.entries(SILENT)) {
  const stages = {
    "from()": (stream: Readable | ReadableStream) => from(stream),
    "through()": (stream: Readable | ReadableStream) =>
      from(stream).pipe(
        through(() =>
          kind === "web"
            ? new TransformStream()
            : new PassThrough({ objectMode: true })
        ),
      ),
  };
  for (const [name, read] of Object.entries(stages)) {
    test(`${name} keeps no value of a silent ${kind} stream`, async () => {
      const { stream, put } = open();
      const controller = new AbortController();
      let passed: WeakRef<object> | undefined;
      const done = read(stream).collect((value) => {
        passed = new WeakRef(value);
        return Promise.resolve(value);
      }, controller);
      put({});
      await collectGarbage();
      await collectGarbage();
      assertEquals(passed!.deref(), undefined);
      controller.abort();
      await failureOf(done);
    });

    test(`${name} ends a ${kind} stream with any reason, as it is`, async () => {
      for (const reason of REASONS) {
        const controller = new AbortController();
        const done = read(open().stream).collect(undefined, controller);
        await settle();
        controller.abort(reason);
        assertStrictEquals(await failureOf(done), reason);
        assertEquals("suppressed" in Object(reason), false);
      }
    });

    test(`${name} keeps its async context from a ${kind} stream's writer`, async () => {
      const storage = new AsyncLocalStorage<string>();
      const { stream, put } = open();
      const store = read(stream).pipe(map(() => storage.getStore()));
      const done = storage.run("collector", () => store.pipe(first()));
      await settle();
      storage.run("writer", () => put({}));
      assertEquals(await done, "collector");
    });
  }
}
