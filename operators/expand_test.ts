import { test } from "node:test";
import { assertEquals, assertRejects } from "@std/assert";
import {
  count,
  delay,
  expand,
  flowOf,
  last,
  onEach,
  range,
  TimeoutError,
  toArray,
  withTimeout,
} from "@coldflow/flow";
import { inFakeTime } from "../tests/support/harness.ts";
import { END, script, silent, watch } from "../tests/support/scripts.ts";

test("expand() gives a value to its function only once the collector is done with it", () =>
  inFakeTime(async (now) => {
    const calls: number[] = [];
    const pages = flowOf(1).pipe(
      expand((n) => (calls.push(now()), n < 3 ? [n + 1] : []), {
        concurrency: 4,
      }),
    );

    assertEquals(await watch(pages, 10), [[0, 1], [10, 2], [20, 3], [30, END]]);
    assertEquals(calls, [10, 20, 30]);
  }));

test("expand() fills every place, oldest first, from one flow of many values", () =>
  inFakeTime(async (now) => {
    const started: [number, number][] = [];
    const visit = async (n: number, ctx: { signal: AbortSignal }) => {
      started.push([now(), n]);
      await delay(10, ctx);
      return n === 0 ? [1, 2, 3, 4] : [];
    };
    await flowOf(0).pipe(expand(visit, { concurrency: 3 })).collect();

    assertEquals(started, [[0, 0], [10, 1], [10, 2], [10, 3], [20, 4]]);
  }));

test("expand() reads its source only while no value waits", () =>
  inFakeTime(async (now) => {
    const reads: number[] = [];
    const slow = expand<number>(
      (n, ctx) => delay(10, ctx).then(() => n === 0 ? [-1, -2] : []),
      { concurrency: 1 },
    );
    await range(0, 3).pipe(onEach(() => reads.push(now())), slow).collect();

    assertEquals(reads, [0, 0, 30]);
  }));

test("expand() cancels every flow when one fails, and waits for them", () =>
  inFakeTime(async () => {
    const boom = new Error("Boom");
    const inner = [
      silent({ cleanup: 20 }),
      script<number>([], { end: 5, error: boom }),
    ];

    assertEquals(
      await watch(
        flowOf(0, 1).pipe(expand((n) => inner[n], { concurrency: 2 })),
      ),
      [[0, 0], [0, 1], [25, boom]],
    );
  }));

test("expand() takes no stack for a long chain, and lets timers run in an endless one", async () => {
  const chain = (end: number) =>
    flowOf(1).pipe(
      expand((n) => n < end ? [n + 1] : [], { concurrency: Infinity }),
    );

  assertEquals(await chain(20_000).pipe(last()), 20_000);
  await assertRejects(
    () => withTimeout(1, (ctx) => chain(Infinity).pipe(count(ctx))),
    TimeoutError,
  );
  assertEquals(await chain(1).pipe(toArray()), [1]);
});

test("expand() ends if its last flow ends while timers have their turn", async () => {
  // Under a fake clock, that turn comes after 10,000 steps.
  for (let end = 9998; end <= 10_002; end++) {
    const next = (n: number) => n < end ? [n + 1] : [];
    for (const step of [next, (n: number) => Promise.resolve(next(n))]) {
      const chain = flowOf(1).pipe(expand(step, { concurrency: Infinity }));

      assertEquals(await inFakeTime(() => chain.pipe(last())), end);
    }
  }
});
