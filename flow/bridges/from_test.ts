import { test } from "node:test";
import { runInNewContext } from "node:vm";
import {
  assert,
  assertEquals,
  assertRejects,
  assertStrictEquals,
  assertThrows,
} from "@std/assert";
import {
  Channel,
  type Context,
  delay,
  first,
  flowOf,
  from,
  take,
  toArray,
} from "@coldflow/flow";
import {
  failureOf,
  gate,
  hasSettled,
} from "../../tests/support/bridge_probes.ts";
import {
  captureReports,
  inFakeTime,
  settle,
} from "../../tests/support/harness.ts";

const boom = new Error("boom");
const raise = (error: unknown): never => {
  throw error;
};

test("from() reads arrays, sets and strings, as often as asked", async () => {
  for (const input of [["a", "b"], new Set("ab"), "ab"]) {
    const letters = from(input);
    assertEquals(await letters.pipe(toArray()), ["a", "b"]);
    assertEquals(await letters.pipe(toArray()), ["a", "b"]);
  }
});

test("from() gives a flow back as it is", () => {
  const source = flowOf(1);
  assertStrictEquals(from(source), source);
});

test("from() does not await the promises in an iterable", async () => {
  const promise = Promise.resolve(1);
  const [value] = await from(new Set([promise])).pipe(toArray());
  assertStrictEquals(value, promise);
});

test("from() refuses what it cannot read, and bad options", async () => {
  for (const input of [1, null, undefined, {}]) {
    assertThrows(() => from(input as never), TypeError, "input must be a flow");
  }
  assertThrows(() => from([], { capacity: 0 }), RangeError, "capacity");
  await assertRejects(
    () => from(() => 1 as never).collect(),
    TypeError,
    "the function's result",
  );
});

test("from() makes one value of a promise, even of an array", async () => {
  assertEquals(await from(Promise.resolve([1])).pipe(toArray()), [[1]]);
  assertEquals(await from(() => Promise.resolve([1])).pipe(toArray()), [[1]]);
});

test("from() keeps a rejection for a collection that starts late", async () => {
  const source = from(Promise.reject(boom));
  await settle();
  assertStrictEquals(await failureOf(source.collect()), boom);
});

test("from() leaves a promise behind on abort", async () => {
  const controller = new AbortController();
  const done = from(new Promise(() => {})).collect(undefined, controller);
  controller.abort(boom);
  assertStrictEquals(await failureOf(done), boom);
});

test("from() waits for the promise of a function that it called", () =>
  inFakeTime(async (now) => {
    const controller = new AbortController();
    const done = from(() => delay(50)).pipe(toArray(controller));
    controller.abort(boom);
    assertStrictEquals(await failureOf(done), boom);
    assertEquals(now(), 50);
  }));

test("from() calls a function for each collection, and not before", async () => {
  let calls = 0;
  const source = from(() => [++calls]);
  await failureOf(source.collect(undefined, { signal: AbortSignal.abort() }));
  assertEquals(calls, 0);
  assertEquals([await source.pipe(first()), await source.pipe(first())], [
    1,
    2,
  ]);
});

test("from() aborts a function's signal on an early stop", async () => {
  let signal!: AbortSignal;
  await from((ctx) => (signal = ctx.signal, [1, 2])).pipe(first());
  assert(signal.aborted);
});

test("from() reads a channel, and leaves it open", async () => {
  const channel = new Channel<number>({ capacity: 2 });
  channel.trySend(1);
  channel.trySend(2);
  assertEquals(await from(channel).pipe(first()), 1);
  channel.close(boom);
  assertEquals(await channel.receive(), 2);
  assertStrictEquals(await failureOf(from(channel).collect()), boom);
});

/** The same endless generator, in both kinds. */
function generators(log: string[], cleanup = (): void => {}) {
  function* sync(): Generator<number> {
    try {
      for (let n = 0;; n++) yield (log.push(`make ${n}`), n);
    } finally {
      log.push("cleanup");
      cleanup();
    }
  }
  async function* async(): AsyncGenerator<number> {
    yield* sync();
  }
  return { sync, async };
}

for (const kind of ["sync", "async"] as const) {
  test(`from() pulls only what is wanted of a ${kind} generator`, async () => {
    const log: string[] = [];
    await from(generators(log)[kind]()).pipe(take(2)).collect(async (n) => {
      await settle();
      log.push(`took ${n}`);
    });
    assertEquals(log, ["make 0", "took 0", "make 1", "took 1", "cleanup"]);
  });

  test(`from() refuses a second collection of a ${kind} generator`, async () => {
    const generator = generators([])[kind]();
    await from(generator).pipe(first());
    await assertRejects(() => from(generator).collect(), Error, "only once");
  });

  test(`from() throws a ${kind} generator's cleanup failure`, async () => {
    const source = from<number>(generators([], () => raise(boom))[kind]);
    assertStrictEquals(await failureOf(source.pipe(first())), boom);

    const own: Error & { suppressed?: unknown[] } = new Error("collector");
    assertStrictEquals(await failureOf(source.collect(() => raise(own))), own);
    assertEquals(own.suppressed, [boom]);
  });

  test(`from() does not return a ${kind} iterator that threw`, async () => {
    let returns = 0;
    const key = kind === "sync" ? Symbol.iterator : Symbol.asyncIterator;
    const iterator = { next: () => raise(undefined), return: () => returns++ };
    const source = from({ [key]: () => iterator } as never);
    assertStrictEquals(await failureOf(source.collect()), undefined);
    assertEquals(returns, 0);
  });
}

test("from() waits for a generator that read its signal", () =>
  inFakeTime(async (now) => {
    const controller = new AbortController();
    const done = from(async function* ({ signal }: Context) {
      try {
        yield await delay(1000, { signal });
      } finally {
        await delay(50);
      }
    }).pipe(toArray(controller));
    await delay(10);
    controller.abort(boom);
    assertStrictEquals(await failureOf(done), boom);
    assertEquals(now(), 60);
  }));

test("from() tells a stuck iterator to return, and does not wait", async () => {
  const log: string[] = [];
  const { opened, open } = gate();
  const controller = new AbortController();
  const done = from(async function* () {
    try {
      yield await opened;
    } finally {
      log.push("cleanup");
    }
  }).collect(() => log.push("value"), controller);
  controller.abort(boom);
  assertStrictEquals(await failureOf(done), boom);
  open();
  await settle();
  assertEquals(log, ["cleanup"]);
});

test("from() reports the failure of an iterator that it left behind", async () => {
  using reports = captureReports();
  const { opened, open } = gate();
  const controller = new AbortController();
  const done = from(async function* () {
    yield await opened.then(() => raise(boom));
  }).collect(undefined, controller);
  controller.abort();
  assert(await hasSettled(done));
  open();
  await settle();
  assertEquals(reports.errors, [boom]);
});

test("from() does not take an AbortError in an iterator's cleanup for an early stop", async () => {
  const error = new DOMException("Someone else's abort", "AbortError");
  const iterable = {
    [Symbol.asyncIterator]: () => ({
      next: () => Promise.resolve({ done: false, value: 1 }),
      return: () => Promise.reject(error),
    }),
  };
  assertEquals(await assertRejects(() => from(iterable).pipe(first())), error);
});

test("from() keeps the rejection of another realm's promise for its collection", async () => {
  const source = from(runInNewContext("Promise.reject('far')"));
  await settle();
  assertEquals(await failureOf(source.collect()), "far");
});

test("from() takes a thenable for a promise, even if it is iterable", async () => {
  const both = Object.assign([1], {
    then: (resolve: (value: string) => void) => resolve("awaited"),
  });
  assertEquals(await from<unknown>(both).pipe(toArray()), ["awaited"]);
});
