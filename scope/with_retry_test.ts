import { test } from "node:test";
import {
  type Context,
  delay,
  flow,
  take,
  TimeoutError,
  toArray,
  withRetry,
  withTimeout,
} from "@coldflow/flow";
import {
  assertEquals,
  assertRejects,
  assertStrictEquals,
  assertThrows,
} from "@std/assert";
import { inFakeTime } from "../tests/support/harness.ts";
import { abortAfter } from "../tests/support/sample_flows.ts";

const boom = new Error("Boom");

function fail(): never {
  throw boom;
}

test("withRetry() tries that many more times, and throws the last failure", async () => {
  let tries = 0;
  assertEquals(
    await assertRejects(() => withRetry(2, () => Promise.reject(++tries))),
    3,
  );
  assertEquals(
    await withRetry(9, () => ++tries < 6 ? fail() : undefined),
    undefined,
  );
  assertEquals(tries, 6);
});

test("withRetry() starts at once, and ends the jobs of a try before the next", () =>
  inFakeTime(async (now) => {
    const starts: number[] = [];
    const retrying = withRetry(1, ({ launch }) => {
      starts.push(now());
      launch((ctx) => delay(Infinity, ctx).finally(() => delay(50)));
      launch((ctx) => delay(10, ctx).then(fail));
    }, { backoff: { initial: 100, jitter: 0 } });
    assertEquals(starts, [0]);
    assertStrictEquals(await assertRejects(() => retrying), boom);
    assertEquals(starts, [0, 160]);
  }));

test("withRetry() asks when, delay and onRetry in turn, and only for a retry", () =>
  inFakeTime(async (now) => {
    const log: unknown[] = [];
    let tries = 0;
    await assertRejects(() =>
      withRetry(9, () => Promise.reject(tries++), {
        when: (error) => error !== 2,
        backoff: { initial: 10, jitter: 0 },
        delay: (_, attempt) => attempt === 0 ? 500 : undefined,
        onRetry: (error, attempt, ms) => log.push([now(), error, attempt, ms]),
      })
    );
    assertEquals([log, now()], [[[0, 0, 0, 500], [500, 1, 1, 20]], 520]);
  }));

test("withRetry() does not retry an abort, in a try or in a wait", () =>
  inFakeTime(async (now) => {
    const reason = new Error("Enough");
    let tries = 0;
    for (const block of [fail, (ctx: Context) => delay(Infinity, ctx)]) {
      const retrying = withRetry(9, (ctx) => (tries++, block(ctx)), {
        signal: abortAfter(10, reason),
        backoff: {},
      });
      assertStrictEquals(await assertRejects(() => retrying), reason);
    }
    await assertRejects(() =>
      withRetry(9, () => tries++, { signal: AbortSignal.abort() })
    );
    assertEquals([tries, now()], [2, 20]);
  }));

test("withRetry() throws a failure in the cleanup of an aborted try", () =>
  inFakeTime(async () => {
    const retrying = withRetry(9, (ctx) => delay(Infinity, ctx).catch(fail), {
      signal: abortAfter(10, "Enough"),
    });
    assertStrictEquals(await assertRejects(() => retrying), boom);
  }));

test("withRetry() repeats neither an early stop nor a try that cancels itself", async () => {
  let tries = 0;
  const source = flow((ctx) => withRetry(9, () => ctx.emit(++tries)));
  assertEquals(await source.pipe(take(1), toArray()), [1]);
  await assertRejects(() => withRetry(9, (scope) => scope.cancel(++tries)));
  assertEquals(tries, 2);
});

test("withRetry() lets a timeout end tries that never wait", async () => {
  await assertRejects(
    () => withTimeout(5, (ctx) => withRetry(Infinity, fail, ctx)),
    TimeoutError,
  );
});

test("withRetry() checks its arguments at the call", () => {
  assertThrows(() => withRetry(-1, fail), RangeError, "withRetry: times");
  assertThrows(() => withRetry(1, 1 as never), TypeError, "withRetry: block");
  for (const name of ["when", "delay", "onRetry", "backoff", "signal"]) {
    assertThrows(
      () => withRetry(1, fail, { [name]: 1 }),
      TypeError,
      `withRetry: ${name}`,
    );
  }
});
