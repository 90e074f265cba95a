import { test } from "node:test";
import { assertEquals, assertRejects, assertStrictEquals } from "@std/assert";
import {
  delay,
  flow,
  flowOf,
  map,
  onStart,
  retry,
  type RetryOptions,
  retryWhen,
  take,
  TimeoutError,
  toArray,
  withTimeout,
} from "@coldflow/flow";
import { inFakeTime } from "../tests/support/harness.ts";
import {
  abortAfter,
  counting,
  eventsOf,
  failing,
} from "../tests/support/sample_flows.ts";

const boom = new Error("Boom");

/** The waits between the runs of a source that always fails. */
function waitsOf(times: number, options?: RetryOptions): Promise<number[]> {
  return inFakeTime(async (now) => {
    const starts: number[] = [];
    await eventsOf(
      failing(boom).pipe(
        onStart(() => starts.push(now())),
        retry(times, options),
      ),
    );
    return starts.slice(1).map((time, index) => time - starts[index]);
  });
}

test("retry() runs its source that many more times, and keeps what was emitted", async () => {
  assertEquals(await eventsOf(failing(boom, 1).pipe(retry(0))), [1, {
    error: boom,
  }]);
  assertEquals(await eventsOf(failing(boom, 1).pipe(retry(2))), [1, 1, 1, {
    error: boom,
  }]);
});

test("retry() does not take an early stop for a failure", () =>
  inFakeTime(async () => {
    const log: unknown[] = [];
    assertEquals(await eventsOf(counting(log).pipe(retry(Infinity), take(2))), [
      1,
      2,
    ]);
    assertEquals(log, [1, 2, "closed"]);
  }));

test("retry() reopens its source only after the cleanup", () =>
  inFakeTime(async (now) => {
    const log: unknown[] = [];
    await eventsOf(
      counting(log).pipe(map(() => Promise.reject(boom)), retry(1)),
    );
    assertEquals([log, now()], [[1, "closed", 1, "closed"], 100]);
  }));

test("retry() throws the first failure that `when` turns down", async () => {
  let runs = 0;
  const source = flow(() => Promise.reject(++runs)).pipe(
    retry(9, {
      when: (error) => Promise.resolve(error !== 3),
      backoff: undefined,
    }),
  );
  assertEquals(await eventsOf(source), [{ error: 3 }]);
});

test("retry() waits only with a backoff, which grows up to its cap", async () => {
  assertEquals(await waitsOf(2), [0, 0]);
  assertEquals(
    await waitsOf(4, {
      backoff: { initial: 10, factor: 3, max: 100, jitter: 0 },
    }),
    [10, 30, 90, 100],
  );
  const defaults = await waitsOf(10, { backoff: { jitter: 0 } });
  assertEquals([defaults[0], defaults[1], defaults[9]], [100, 200, 30_000]);
});

test("retry() cuts up to half of each wait at random by default", async () => {
  const { random } = Math;
  const draws = [0, 0.5, 0.75];
  Math.random = () => draws.shift()!;
  try {
    assertEquals(await waitsOf(3, { backoff: {} }), [100, 150, 250]);
  } finally {
    Math.random = random;
  }
});

test("retry() ends its wait at an abort", () =>
  inFakeTime(async (now) => {
    const reason = new Error("Enough");
    const collecting = failing(boom).pipe(
      retry(1, { backoff: {} }),
      toArray({ signal: abortAfter(10, reason) }),
    );
    assertStrictEquals(await assertRejects(() => collecting), reason);
    assertEquals(now(), 10);
  }));

test("retry() survives many synchronous failures in constant stack", async () => {
  let runs = 0;
  const source = flowOf(0).pipe(map(() => {
    if (++runs < 50_000) throw boom;
    return runs;
  }));
  assertEquals(await eventsOf(source.pipe(retry(Infinity))), [50_000]);
});

test("retry() takes the wait that `delay` gives as it is, or else the backoff's", async () => {
  const asked = [5000, undefined, -5, Promise.resolve(7)];
  assertEquals(
    await waitsOf(4, {
      backoff: { initial: 10, max: 100, jitter: 0 },
      delay: (_, attempt) => asked[attempt],
    }),
    [5000, 20, 0, 7],
  );
  assertEquals(await waitsOf(1, { delay: () => undefined }), [0]);
  await assertRejects(
    () => failing(boom).pipe(retry(1, { delay: () => NaN }), toArray()),
    RangeError,
    "retry: the result of delay",
  );
});

test("retry() awaits `onRetry` before the wait, and only if a retry follows", async () => {
  const calls: unknown[] = [];
  const options: RetryOptions = {
    delay: (_, attempt) => attempt * 200 - 100,
    onRetry: (error, attempt, ms, ctx) => {
      calls.push([error, attempt, ms]);
      return delay(5, ctx);
    },
  };
  assertEquals(await waitsOf(2, options), [5, 105]);
  assertEquals(await waitsOf(2, { ...options, when: () => false }), []);
  assertEquals(calls, [[boom, 0, 0], [boom, 1, 100]]);
});

test("retry() with `resetOnValue` starts its count and its backoff again after a value", () =>
  inFakeTime(async (now) => {
    const starts: number[] = [];
    const source = flow(async ({ emit }) => {
      if (starts.push(now()) === 3) await emit("up");
      throw boom;
    }).pipe(
      retry(2, { resetOnValue: true, backoff: { initial: 10, jitter: 0 } }),
    );
    assertEquals(await eventsOf(source), ["up", { error: boom }]);
    assertEquals(starts, [0, 10, 30, 40, 60]);
  }));

test("retry() and retryWhen() let a timeout end failures that never wait", async () => {
  for (const again of [retry(Infinity), retryWhen(() => true)]) {
    await assertRejects(
      () => withTimeout(5, (ctx) => failing(boom).pipe(again, toArray(ctx))),
      TimeoutError,
    );
  }
});
