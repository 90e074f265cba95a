import { test } from "node:test";
import { assertEquals, assertRejects, assertStringIncludes } from "@std/assert";
import {
  count,
  delay,
  emptyFlow,
  first,
  flow,
  flowOf,
  interval,
  onCompletion,
  type Operator,
  range,
  take,
} from "@coldflow/flow";
import { inFakeTime } from "../tests/support/harness.ts";
import {
  abortAfter,
  eventsOf,
  failing,
} from "../tests/support/sample_flows.ts";

const boom = new Error("Boom");

function logging(log: unknown[]): Operator<number> {
  return onCompletion((cause, { status }) => log.push([status, cause]));
}

test("onCompletion() gives a cause only for a failure upstream", () =>
  inFakeTime(async () => {
    const log: unknown[] = [];
    await eventsOf(flowOf(1).pipe(logging(log)));
    await eventsOf(failing(boom).pipe(logging(log)));
    await eventsOf(failing(undefined).pipe(logging(log)));
    assertEquals(log.splice(0), [["completed", undefined], ["failed", boom], [
      "failed",
      undefined,
    ]]);

    const endless = interval(10).pipe(logging(log));
    await endless.pipe(first());
    await assertRejects(() => endless.collect(() => Promise.reject(boom)));
    await assertRejects(() =>
      endless.pipe(count({ signal: abortAfter(5, boom) }))
    );
    assertEquals(log, Array(3).fill(["cancelled", undefined]));
  }));

test("onCompletion() after take() sees a completion", async () => {
  const log: unknown[] = [];
  await range(0, 9).pipe(take(1), logging(log)).collect();
  assertEquals(log, [["completed", undefined]]);
});

test("onCompletion() runs once when the value that it emits is refused", async () => {
  let calls = 0;
  const source = emptyFlow<number>().pipe(
    onCompletion((_, { emit }) => emit(++calls)),
  );
  assertEquals([await source.pipe(first()), calls], [1, 1]);
});

test("onCompletion() emits only if completed, and rethrows a stop from emit", async () => {
  const footer = onCompletion<number>((_, { emit }) => emit(0));
  assertEquals(await eventsOf(flowOf(1).pipe(footer)), [1, 0]);
  assertEquals(await eventsOf(flowOf(1).pipe(footer, take(1))), [1]);
  const error: Error & { suppressed?: Error[] } = new Error("Upstream");
  assertEquals(await eventsOf(failing(error).pipe(footer)), [{ error }]);
  assertStringIncludes(error.suppressed![0].message, 'the status is "failed"');
});

test("onCompletion() can wait on its context after a failure or an early stop", () =>
  inFakeTime(async (now) => {
    const pause = onCompletion<number>((_, context) => delay(10, context));
    assertEquals(await eventsOf(failing(boom).pipe(pause)), [{ error: boom }]);
    assertEquals(await flowOf(1).pipe(pause, first()), 1);
    assertEquals(now(), 20);
  }));

test("onCompletion() fails with an AbortError that its context does not explain", async () => {
  const foreign = new DOMException("Not ours", "AbortError");
  const breaking = onCompletion<number>(() => Promise.reject(foreign));
  assertEquals(await eventsOf(flowOf(1).pipe(breaking, take(1))), [1, {
    error: foreign,
  }]);
  const error: Error & { suppressed?: unknown } = new Error("Upstream");
  await eventsOf(failing(error).pipe(breaking));
  assertEquals(error.suppressed, [foreign]);
});

test("onCompletion() runs once, in whichever microtask a cancellation lands", () =>
  inFakeTime(async () => {
    for (let microtasks = 0; microtasks < 20; microtasks++) {
      const controller = new AbortController();
      let calls = 0;
      const collecting = flow<number>(async ({ emit }) => await emit(1))
        .pipe(onCompletion(() => void calls++))
        .collect(undefined, controller).catch(() => {});
      for (let n = 0; n < microtasks; n++) await undefined;
      controller.abort();
      await collecting;

      assertEquals(calls, 1, `After ${microtasks} microtasks`);
    }
  }));
