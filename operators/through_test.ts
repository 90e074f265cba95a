import { AsyncLocalStorage, createHook } from "node:async_hooks";
import { Buffer } from "node:buffer";
import { createReadStream, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Duplex, PassThrough, Transform } from "node:stream";
import { test } from "node:test";
import { createGunzip, gzipSync } from "node:zlib";
import {
  assert,
  assertEquals,
  assertRejects,
  assertStrictEquals,
} from "@std/assert";
import { parse } from "csv-parse";
import { EventSourceParserStream } from "eventsource-parser/stream";
import {
  first,
  type Flow,
  flowOf,
  from,
  map,
  range,
  take,
  through,
  toArray,
} from "@coldflow/flow";
import {
  failureOf,
  gate,
  hasSettled,
  Probe,
} from "../tests/support/bridge_probes.ts";
import { settle } from "../tests/support/harness.ts";
import { failing } from "../tests/support/sample_flows.ts";

type Work = (n: number, put: (n: number) => void, end: () => void) => unknown;

const KINDS = {
  web: (work: Work) =>
    new TransformStream<number, number>({
      transform: async (n, controller) =>
        void await work(
          n,
          (n) => controller.enqueue(n),
          () => controller.terminate(),
        ),
    }),
  Node: (work: Work) =>
    new Transform({
      objectMode: true,
      transform(n, _, done) {
        (async () =>
          await work(n, (n) => this.push(n), () => this.push(null)))()
          .then(() => done(), done);
      },
    }),
};

/** What a slow collector gets, and then the error if there is one. */
async function outcomeOf(source: Flow<unknown>): Promise<unknown[]> {
  const seen: unknown[] = [];
  await source.collect((value) => (seen.push(value), settle()))
    .catch((error) => seen.push(error));
  return seen;
}

for (const [kind, make] of Object.entries(KINDS)) {
  const thrice = () => make((n, put) => [n, n, n].forEach(put));

  test(`through() gives a ${kind} stream's output before the source's failure`, async () => {
    const boom = new Error("boom");
    const seen = await outcomeOf(failing(boom, 1, 2).pipe(through(thrice)));
    assertEquals(seen, [1, 1, 1, 2, 2, 2, boom]);
    assertEquals("suppressed" in boom, false);
  });

  test(`through() stops the source when a ${kind} stream fails`, async () => {
    for (const probe of [new Probe(), new Probe(2)]) {
      const boom = new Error("boom");
      const create = () =>
        make((n, put) => n === 0 ? put(n) : Promise.reject(boom));
      assertEquals(await outcomeOf(probe.flow.pipe(through(create))), [
        0,
        boom,
      ]);
      assertEquals([probe.cleanups, "suppressed" in boom], [1, false]);
    }
  });

  test(`through() stops the source when a ${kind} stream's output ends`, async () => {
    for (const probe of [new Probe(), new Probe(1)]) {
      const create = () =>
        make((n, put, end) => n === 0 && ([7, 8, 9].forEach(put), end()));
      const seen = await outcomeOf(probe.flow.pipe(through(create)));
      assertEquals([seen, probe.cleanups], [[7, 8, 9], 1]);
    }
  });

  test(`through() stops cleanly while a ${kind} stream is at work`, async () => {
    const create = () =>
      make(async (n, put) => (put(n), await settle(), put(n)));
    for (const source of [flowOf(1), flowOf(1, 2), range(1, Infinity)]) {
      assertEquals(await source.pipe(through(create), first()), 1);
    }
  });

  test(`through() closes a ${kind} stream that comes after an abort`, async () => {
    const { opened, open } = gate();
    const stream = thrice();
    const probe = new Probe();
    const controller = new AbortController();
    const done = probe.flow.pipe(
      through(() => opened.then(() => stream)),
      toArray(controller),
    );
    controller.abort(0);
    open();
    assertEquals([await failureOf(done), probe.produced], [0, 0]);
    if (stream instanceof Transform) assert(stream.closed);
    else await failureOf(stream.writable.getWriter().closed);
  });

  test(`through() refuses a ${kind} stream that it has used`, async () => {
    const stream = thrice();
    const source = flowOf(1).pipe(through(() => stream));
    const one = source.pipe(toArray());
    await assertRejects(() => source.collect(), TypeError, "a new stream");
    assertEquals(await one, [1, 1, 1]);
  });
}

test("through() closes both sides of a pair, and waits for them", async () => {
  const { opened, open } = gate();
  const closed: string[] = [];
  const close = (side: string) => () =>
    opened.then(() => void closed.push(side));
  const pair = {
    readable: new ReadableStream({
      start: (controller) => controller.enqueue(1),
      cancel: close("readable"),
    }),
    writable: new WritableStream({ abort: close("writable") }),
  };
  const done = new Probe(0).flow.pipe(through(() => pair), first());
  assertEquals(await hasSettled(done), false);
  open();
  assertEquals([await done, closed], [1, ["readable", "writable"]]);
  assertEquals([pair.readable.locked, pair.writable.locked], [false, false]);
});

test("through() fails with either side of a pair, while the other is silent", async () => {
  const boom = new TypeError("boom");
  const fail = () => Promise.reject(boom);
  for (
    const [source, sink] of [[{ pull: fail }, {}], [{}, {
      write: fail,
    }]] as const
  ) {
    const done = new Probe(1).flow.pipe(through(() => ({
      readable: new ReadableStream(source),
      writable: new WritableStream(sink),
    }))).collect();
    assertStrictEquals(await failureOf(done), boom);
  }
});

test("through() gives the ready output however many microtasks a read takes", async () => {
  const boom = new Error("boom");
  const create = () => {
    const pair = KINDS.web((n, put) => [n, n, n, n, n].forEach(put));
    const reader = pair.readable.getReader();
    const read = reader.read.bind(reader);
    // As under zone.js, whose promises take more microtasks than native ones.
    reader.read = async () => {
      for (let n = 0; n < 100; n++) await undefined;
      return read();
    };
    const readable = { getReader: () => reader } as ReadableStream<number>;
    return { readable, writable: pair.writable };
  };
  const source = failing(boom, 1).pipe(through(create));
  assertEquals(await outcomeOf(source), [1, 1, 1, 1, 1, boom]);
});

test("through() throws the source's failure, though more output keeps arriving", async () => {
  const boom = new Error("boom");
  const done = failing(boom, 1).pipe(through(() => ({
    readable: new ReadableStream({
      pull: (controller) => settle().then(() => controller.enqueue(0)),
    }),
    writable: new WritableStream(),
  }))).collect(() => Promise.resolve());
  assertStrictEquals(await failureOf(done), boom);
});

test("through() writes no more once the output of a duplex has ended", async () => {
  const duplex = new Duplex({
    objectMode: true,
    allowHalfOpen: false,
    read() {},
    write: (_, __, done) => void settle().then(() => done()),
  });
  duplex.push("bye");
  duplex.push(null);
  const slow = range(0, Infinity).pipe(map((n) => settle().then(() => n)));
  await slow.pipe(through(() => duplex)).collect(async () => {
    for (let turn = 0; turn < 5; turn++) await settle();
  });
  assert(duplex.closed);
});

test("through() fails when a duplex is destroyed midway", async () => {
  const duplex = new PassThrough({ objectMode: true });
  const done = new Probe(1).flow.pipe(through(() => duplex))
    .collect(() => duplex.destroy());
  const error = await assertRejects(() => done) as { code: string };
  assertEquals(error.code, "ERR_STREAM_PREMATURE_CLOSE");
});

test("through() refuses what is no transform", async () => {
  for (const bad of [undefined, {}, new ReadableStream()]) {
    const source = flowOf(1).pipe(through(() => bad as never));
    await assertRejects(() => source.collect(), TypeError, "a Node duplex");
  }
});

test("through() collects in its own async context, not the writer's", async () => {
  const storage = new AsyncLocalStorage<string>();
  const duplex = new PassThrough({ objectMode: true });
  const done = storage.run("collector", () =>
    new Probe(0).flow.pipe(
      through(() => duplex),
      map(() => storage.getStore()),
      first(),
    ));
  await settle();
  storage.run("writer", () => duplex.write(1));
  assertEquals(await done, "collector");
});

test("through() parses server-sent events", async () => {
  const events = await from(new Blob(["data: é\n\nda", "ta: b\n\n"]).stream())
    .pipe(
      through(() => new TextDecoderStream()),
      through(() => new EventSourceParserStream()),
      map((event) => event.data),
      toArray(),
    );
  assertEquals(events, ["é", "b"]);
});

const ROWS = Array.from({ length: 20_000 }, (_, n) => [`${n}`, `${n * n}`]);
const GZIPPED = gzipSync(ROWS.join("\n"));

function csvFile(bytes: Uint8Array) {
  const folder = mkdtempSync(join(tmpdir(), "through-"));
  writeFileSync(join(folder, "rows.csv.gz"), bytes);
  const file = createReadStream(join(folder, "rows.csv.gz"), {
    highWaterMark: 4096,
  });
  return {
    file,
    rows: from(file).pipe(
      through(() => createGunzip()),
      through(() => parse()),
    ),
    [Symbol.dispose]: () => rmSync(folder, { recursive: true }),
  };
}

test("through() reads a gzipped CSV file with no promise for each row", async () => {
  using csv = csvFile(GZIPPED);
  let promises = 0;
  const hook = createHook({
    init: (_, type) => void (type === "PROMISE" && promises++),
  }).enable();
  const rows = await csv.rows.pipe(toArray()).finally(() => hook.disable());
  assertEquals(rows, ROWS);
  assert(promises < ROWS.length / 10, `${promises} promises`);
});

test("through() gives whole rows of a truncated file, then zlib's error", async () => {
  using csv = csvFile(GZIPPED.subarray(0, GZIPPED.length >> 1));
  const rows: unknown[] = [];
  const error = await failureOf(csv.rows.collect((row) => rows.push(row)));
  assertEquals((error as { code: string }).code, "Z_BUF_ERROR");
  assert(rows.length > ROWS.length / 3);
  assertEquals(rows, ROWS.slice(0, rows.length));
});

test("through() has closed the file by the time take(1) is done", async () => {
  using csv = csvFile(GZIPPED);
  assertEquals(await csv.rows.pipe(take(1), toArray()), [ROWS[0]]);
  assert(csv.file.closed);
});

test("through() gives the rows before one that cannot be parsed", async () => {
  const text = flowOf(Buffer.from("a,b\nc,d\ne\nf,g\n"));
  const seen = await outcomeOf(text.pipe(through(() => parse())));
  const { code } = seen.pop() as { code: string };
  assertEquals(code, "CSV_RECORD_INCONSISTENT_FIELDS_LENGTH");
  assertEquals(seen, [["a", "b"], ["c", "d"]]);
});
