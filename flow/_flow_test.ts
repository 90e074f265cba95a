import { test } from "node:test";
import {
  assertEquals,
  assertRejects,
  assertStrictEquals,
  assertThrows,
} from "@std/assert";
import {
  delay,
  drop,
  first,
  type Flow,
  flow,
  flowOf,
  map,
  onCompletion,
  onEach,
  type Operator,
  range,
  take,
  toArray,
} from "@coldflow/flow";
import {
  captureReports,
  CountingController,
  inFakeTime,
} from "../tests/support/harness.ts";
import {
  abortAfter,
  counting,
  eventsOf,
  failing,
} from "../tests/support/sample_flows.ts";

const boom = new Error("Boom");

/** Ends a collection of `source` in each way there is, at time 10 or at once. */
const ENDINGS: Record<string, (source: Flow<number>) => Promise<unknown>> = {
  "an early stop": (source) => source.pipe(take(1), toArray()),
  "an abort": (source) =>
    assertRejects(() =>
      source.collect((_, context) => delay(99, context), {
        signal: abortAfter(10, boom),
      })
    ),
  "a collector's failure": (source) =>
    assertRejects(() => source.collect(() => Promise.reject(boom))),
  "leaving a loop": async (source) => {
    for await (const _ of source) break;
  },
};

function loggingStage(name: string, log: unknown[]): Operator<number> {
  return (source) =>
    flow(async ({ emit, signal }) => {
      try {
        await source.collect(emit, { signal });
      } finally {
        log.push(name);
      }
    });
}

function withStages(source: Flow<number>, log: unknown[]): Flow<number> {
  return source.pipe(
    loggingStage("first", log),
    onCompletion(() => log.push("second")),
  );
}

for (const [ending, end] of Object.entries(ENDINGS)) {
  test(`${ending} settles only after the source's cleanup`, () =>
    inFakeTime(async (now) => {
      const log: unknown[] = [];
      await end(counting(log));
      assertEquals(log, [1, "closed"]);
      assertEquals(now(), ending === "an abort" ? 60 : 50);
    }));

  test(`${ending} cleans up from upstream to downstream`, () =>
    inFakeTime(async () => {
      const log: unknown[] = [];
      await end(withStages(counting(log), log));
      assertEquals(log, [1, "closed", "first", "second"]);
    }));
}

test("completion and a source's failure clean up from upstream to downstream", async () => {
  for (const source of [flowOf(1), failing(boom, 1)]) {
    const log: unknown[] = [];
    await eventsOf(withStages(source.pipe(loggingStage("source", log)), log));
    assertEquals(log, ["source", "first", "second"]);
  }
});

test("a thousand collections leave no listener on their signal, however they end", async () => {
  const controller = new CountingController();
  const options = { signal: controller.signal };
  const waiting = onEach<number>(() => Promise.resolve());
  const collections = [
    () => flowOf(1, 2).pipe(waiting, toArray(options)),
    () => assertRejects(() => failing(boom, 1).pipe(waiting, toArray(options))),
    () => range(0, Infinity).pipe(waiting, first(options)),
  ];
  for (let n = 0; n < 1000; n++) await collections[n % 3]();
  assertEquals([controller.added, controller.removed], [1000, 1000]);

  const overlapping = Array.from(
    { length: 1000 },
    (_, n) => collections[n % 3](),
  );
  assertEquals(controller.listeners, 1);
  await Promise.all(overlapping);
  assertEquals(controller.listeners, 0);
});

test("collect() runs a flow that never waits before it returns", async () => {
  const seen: number[] = [];
  const collecting = range(0, 4).pipe(map((n) => n * 2), drop(1)).collect((n) =>
    seen.push(n)
  );
  assertEquals(seen, [2, 4, 6]);
  await collecting;
});

test("collect() needs no action, and rejects instead of throwing", async () => {
  assertStrictEquals(await flowOf(1).collect(), undefined);
  const broken = flow(() => {
    throw boom;
  });
  assertStrictEquals(await assertRejects(() => broken.collect()), boom);
});

test("collect() gives its action a context that aborts with the caller", () =>
  inFakeTime(async (now) => {
    const collecting = flowOf(1).collect(
      (_, context) => delay(99, { ...context }),
      { signal: abortAfter(10, boom) },
    );
    assertStrictEquals(await assertRejects(() => collecting), boom);
    assertEquals(now(), 10);
  }));

test("collect() takes an error for the abort only if it stems from it", () =>
  inFakeTime(async () => {
    const timeout = new DOMException("Too slow", "TimeoutError");
    const cases = [
      [new Error("Wrapped", { cause: boom }), boom],
      [new DOMException("Aborted", "AbortError"), boom],
      [timeout, timeout],
      [undefined, undefined],
    ];
    for (const [thrown, expected] of cases) {
      const source = flow((context) =>
        delay(99, context).catch(() => Promise.reject(thrown))
      );
      const collecting = source.pipe(toArray({ signal: abortAfter(10, boom) }));
      assertStrictEquals(await assertRejects(() => collecting), expected);
    }
  }));

test("collect() reports a later failure that the first cannot hold", async () => {
  using reports = captureReports();
  const source = flow<number>(({ emit }) =>
    emit(1).catch(() => Promise.reject(boom))
  );
  assertEquals(
    await assertRejects(() => source.collect(() => Promise.reject("first"))),
    "first",
  );
  assertEquals(reports.errors, [boom]);
});

test("collect() refuses options in place of its action, and a bare signal", () => {
  const { signal } = new AbortController();
  assertThrows(
    () => flowOf(1).collect({ signal } as never),
    TypeError,
    "Cannot collect: action must be a function",
  );
  assertThrows(
    () => flowOf(1).collect(undefined, signal as never),
    TypeError,
    "not a bare signal",
  );
});
