import { Duplex, Readable } from "node:stream";
import { test } from "node:test";
import { assertEquals, assertStrictEquals, assertThrows } from "@std/assert";
import { FakeTime } from "@std/testing/time";
import {
  createScope,
  delay,
  dumpJobs,
  first,
  type Flow,
  from,
  fromAsync,
  through,
  timeout,
  TimeoutError,
  toArray,
  withTimeout,
} from "@coldflow/flow";
import { failureOf, gate, Probe } from "../../tests/support/bridge_probes.ts";
import {
  captureReports,
  inFakeTime,
  settle,
} from "../../tests/support/harness.ts";

type Close = () => Promise<void>;

const never: Close = () => new Promise(() => {});

function nodeDuplex(close: Close): Duplex {
  const stream = new Duplex({
    objectMode: true,
    read() {},
    write: (_, __, done) => done(),
    destroy: (error, done) => void close().then(() => done(error), done),
  });
  stream.push(1);
  return stream;
}

const webSource = (cancel?: Close) =>
  new ReadableStream({ start: (it) => it.enqueue(1), ...cancel && { cancel } });

/** Each gives the value 1, then stays silent, and calls `close` to close. */
const SOURCES: Record<
  string,
  (close: Close, options?: { closeTimeout: number }) => Flow<unknown>
> = {
  "a Node stream": (close, options) => from(nodeDuplex(close), options),
  "a web stream": (close, options) => from(() => webSource(close), options),
  "fromAsync()": (close, options) =>
    fromAsync(() => Promise.resolve(webSource(close)), options),
  "a generator": (close, options) =>
    from(async function* (ctx) {
      try {
        yield 1;
        await delay(Infinity, { signal: ctx.signal });
      } finally {
        await close();
      }
    }, options),
  "through() a duplex": (close, options) =>
    new Probe(0).flow.pipe(through(() => nodeDuplex(close), options)),
  "through() a pair's readable": (close, options) =>
    new Probe(0).flow.pipe(through(() => ({
      readable: webSource(close),
      writable: new WritableStream(),
    }), options)),
  "through() a pair's writable": (close, options) =>
    new Probe(0, () => {}).flow.pipe(through(() => ({
      readable: webSource(),
      writable: new WritableStream({ abort: close }),
    }), options)),
};

for (const [kind, make] of Object.entries(SOURCES)) {
  test(`closeTimeout ends the wait for ${kind}`, () =>
    inFakeTime(async (now) => {
      const stuck = () => make(never, { closeTimeout: 50 });
      assertEquals([await stuck().pipe(first()), now()], [1, 50]);
      for (
        const start of [
          () => stuck().pipe(timeout(100), toArray()),
          () => withTimeout(100, (ctx) => stuck().pipe(toArray(ctx))),
        ]
      ) {
        const begun = now();
        const error = await failureOf(start());
        assertEquals([error instanceof TimeoutError, now() - begun], [
          true,
          150,
        ]);
      }
    }));

  test(`a failed close of ${kind} is thrown in time, and reported after it`, () =>
    inFakeTime(async () => {
      using reports = captureReports();
      const boom = new Error("boom");
      const failAfter = (ms: number) =>
        make(() => delay(ms).then(() => Promise.reject(boom)), {
          closeTimeout: 50,
        });
      assertStrictEquals(await failureOf(failAfter(40).pipe(first())), boom);
      assertEquals(await failAfter(60).pipe(first()), 1);
      await delay(100);
      assertEquals(reports.errors, [boom]);
      await failureOf(
        withTimeout(5, (ctx) => failAfter(60).pipe(toArray(ctx))),
      );
      await delay(100);
      assertEquals(reports.errors, [boom, boom]);
    }));

  test(`a late close of ${kind} that succeeds reports nothing`, () =>
    inFakeTime(async () => {
      using reports = captureReports();
      await make(() => delay(60), { closeTimeout: 50 }).pipe(first());
      await delay(100);
      assertEquals(reports.errors, []);
    }));

  test(`dumpJobs() shows the wait for ${kind} to close`, async () => {
    const { opened, open } = gate();
    await using app = createScope();
    const stopped = app.launch((ctx) => make(() => opened).pipe(first(ctx)));
    const silent = app.launch((ctx) => make(() => opened).pipe(toArray(ctx)));
    const count = async () => {
      for (let turn = 0; turn < 3; turn++) await settle();
      return dumpJobs(app).match(/ to close/g)?.length;
    };
    const counts = [await count()];
    stopped.cancel();
    silent.cancel();
    counts.push(await count());
    open();
    assertEquals(counts, [1, 2]);
  });
}

test("closeTimeout ends the wait for Readable.from() of a stuck generator", () =>
  inFakeTime(async (now) => {
    async function* stuck() {
      yield 1;
      await never();
    }
    const source = from(() => Readable.from(stuck()), { closeTimeout: 50 });
    assertEquals([await source.pipe(first()), now()], [1, 50]);
  }));

test("closeTimeout ends the wait for a Node stream that others destroy", () =>
  inFakeTime(async (now) => {
    const boom = new Error("boom");
    for (const error of [boom, undefined]) {
      const begun = now();
      const stream = nodeDuplex(never);
      const done = from(stream, { closeTimeout: 50 }).collect();
      await delay(10);
      stream.destroy(error);
      const thrown = await failureOf(done) as Error;
      assertEquals(thrown.message, error ? "boom" : "Premature close");
      assertEquals([now() - begun, Object.hasOwn(stream, "destroy")], [
        60,
        false,
      ]);
    }
  }));

test("closeTimeout ends the wait for a Node stream that was read to its end", () =>
  inFakeTime(async (now) => {
    const stream = nodeDuplex(never);
    stream.allowHalfOpen = false;
    stream.push(null);
    const values = await from(stream, { closeTimeout: 50 }).pipe(toArray());
    assertEquals([values, now()], [[1], 50]);
  }));

test("the timer of the warning ends with the close", async () => {
  using time = new FakeTime();
  const { opened, open } = gate();
  const done = from(webSource(() => opened)).pipe(first());
  await settle();
  open();
  await done;
  assertEquals(time.next(), false);
});

test("closeTimeout is checked at the call", () => {
  for (const closeTimeout of [NaN, "5" as never]) {
    for (
      const call of [
        () => from([], { closeTimeout }),
        () => fromAsync(() => [], { closeTimeout }),
        () => through(() => new TransformStream(), { closeTimeout }),
      ]
    ) assertThrows(call, Error, "closeTimeout must be a number");
  }
});
