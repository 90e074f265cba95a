import { test } from "node:test";
import {
  assertEquals,
  assertRejects,
  assertStrictEquals,
  assertStringIncludes,
} from "@std/assert";
import {
  count,
  delay,
  first,
  flatMapConcat,
  flatMapMerge,
  flowOf,
  map,
  range,
  TimeoutError,
  timer,
  toArray,
  withTimeout,
} from "@coldflow/flow";
import { inFakeTime } from "../tests/support/harness.ts";
import {
  abortAfter,
  counting,
  eventsOf,
} from "../tests/support/sample_flows.ts";

const boom = new Error("Boom");

test("flatMapConcat() keeps the order of slow and fast inner flows", () =>
  inFakeTime(async () => {
    const source = flowOf(1000, 1).pipe(
      flatMapConcat((ms) => timer(ms).pipe(map(() => ms))),
    );
    assertEquals(await eventsOf(source), [1000, 1]);
  }));

test("flatMapConcat() takes every kind of input, promised or not", async () => {
  const makers = [
    () => flowOf(1),
    () => [2],
    () => new Set([3]),
    function* () {
      yield 4;
    },
    async function* () {
      yield 5;
    },
    () => new Response(Uint8Array.of(6)).body!,
    () => Promise.resolve(flowOf(7)),
    () => Promise.resolve([8]),
  ];
  const source = flowOf(...makers).pipe(
    flatMapConcat<typeof makers[0], unknown>((make) => make()),
    map(Number),
  );
  assertEquals(await eventsOf(source), [1, 2, 3, 4, 5, 6, 7, 8]);
});

test("flatMapConcat() refuses a string and a plain value", async () => {
  for (
    const [inner, hint] of [["ab", "wrap it in an array"], [1, "received 1"], [
      undefined,
      "received undefined",
    ]] as const
  ) {
    const error = await assertRejects(
      () => flowOf(1).pipe(flatMapConcat(() => inner as never)).collect(),
      TypeError,
      "Cannot flatMapConcat: each inner flow must be",
    );
    assertStringIncludes(error.message, hint);
  }
});

test("flatMapConcat() closes the inner flow and then its source", () =>
  inFakeTime(async () => {
    const log: unknown[] = [];
    await counting(log).pipe(
      flatMapConcat(async function* () {
        try {
          yield 0;
        } finally {
          await delay(99);
          log.push("inner");
        }
      }),
      first(),
    );
    assertEquals(log, [1, "inner", "closed"]);
  }));

test("flatMapConcat() cancels a stream that arrives after an abort", () =>
  inFakeTime(async () => {
    const reasons: unknown[] = [];
    const stream = new ReadableStream({
      cancel: (reason) => void reasons.push(reason),
    });
    const collecting = flowOf(1).pipe(
      flatMapConcat(() => delay(20).then(() => stream)),
      toArray({ signal: abortAfter(10, boom) }),
    );
    assertStrictEquals(await assertRejects(() => collecting), boom);
    assertEquals(reasons, [boom]);
  }));

test("flatMapConcat() runs many inner flows in constant stack", async () => {
  assertEquals(
    await range(0, 100_000).pipe(flatMapConcat((n) => flowOf(n)), count()),
    100_000,
  );
});

test("each call of a flatMap callback is judged by whether it heeds the signal itself", () =>
  inFakeTime(async (now) => {
    const stuck = {
      [Symbol.asyncIterator]: () => ({
        next: () => new Promise<never>(() => {}),
      }),
    };
    const transform = (n: number, context: { signal: AbortSignal }) =>
      n === 1 ? [context.signal.aborted] : stuck;
    for (
      const step of [
        flatMapConcat(transform),
        flatMapMerge(transform, { concurrency: 2 }),
      ]
    ) {
      const source = flowOf(1, 2).pipe(step);
      await assertRejects(
        () => withTimeout(10, (ctx) => source.collect(undefined, ctx)),
        TimeoutError,
      );
    }
    assertEquals(now(), 20);
  }));
