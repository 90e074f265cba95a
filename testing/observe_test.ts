import { test } from "node:test";
import {
  assertEquals,
  assertRejects,
  assertStrictEquals,
  assertThrows,
} from "@std/assert";
import {
  concat,
  delay,
  emptyFlow,
  type Flow,
  flowOf,
  from,
  interval,
  MutableSharedFlow,
  onCompletion,
  range,
  TimeoutError,
} from "@coldflow/flow";
import { observe, runTest } from "@coldflow/flow/testing";
import { CountingController } from "../tests/support/harness.ts";

const failing = (error: unknown): Flow<never> =>
  from(() => Promise.reject(error));

test("observe() reads values and the completion, and gives the block's result", async () => {
  const controller = new CountingController();
  const result = await observe(flowOf(1, 2, undefined, 4), async (probe) => {
    await probe.skip(2);
    const values = [await probe.next(), await probe.next()];
    await probe.complete();
    return values;
  }, controller);
  assertEquals([result, controller.listeners], [[undefined, 4], 0]);
});

test("observe() gives a failure after the values before it, even undefined", async () => {
  await observe(
    concat(flowOf(1), failing(undefined)),
    async ({ next, error }) => {
      assertEquals([await next(), await error()], [1, undefined]);
    },
  );
});

test("observe() is subscribed before its block starts, and not after it ends", async () => {
  const bus = new MutableSharedFlow<string>();
  await observe(bus, async (probe) => {
    probe.expectNoEvents();
    await bus.emit("a");
    assertEquals(await probe.next(), "a");
  });
  assertEquals(bus.subscriptionCount.value, 0);
});

test("observe() lists the events when one is of the wrong kind", async () => {
  await assertRejects(
    () =>
      observe(flowOf<unknown>("a", { b: 1 }, 2n), (probe) => probe.complete()),
    Error,
    'Expected a completion, but found: value "a", value {"b":1}, value 2, completion',
  );
  await assertRejects(
    () => observe(emptyFlow(), (probe) => probe.error()),
    Error,
    "Expected a failure, but found: completion",
  );
  await assertRejects(
    () => observe(emptyFlow(), (probe) => probe.complete().then(probe.next)),
    Error,
    "found: no more events",
  );
});

test("observe() gives an unexpected failure as the cause", async () => {
  const failure = new Error("Down");
  const error = await assertRejects(
    () => observe(failing(failure), (probe) => probe.next()),
    Error,
    "Expected a value, but found: failure Error: Down",
  );
  assertStrictEquals(error.cause, failure);
});

test("observe() fails for an event left unread, the completion included", async () => {
  await assertRejects(
    () => observe(flowOf(1), (probe) => probe.next()),
    Error,
    "Expected no unread events, but found: completion",
  );
  await observe(flowOf(1), (probe) => {
    assertThrows(probe.expectNoEvents, Error, "found: value 1, completion");
  });
});

test("observe() reads a bounded way into an endless flow, and lists a few events", async () => {
  await assertRejects(
    () => observe(range(0, Infinity), () => {}),
    Error,
    "value 19 and 1004 more",
  );
  await observe(range(0, Infinity), async (probe) => {
    await probe.skip(3000);
    assertEquals(await probe.next(), 3000);
    await probe.cancel();
  });
});

test("observe() waits for the flow's cleanup, in cancel() and at the end", () =>
  runTest(async (t) => {
    const source = interval(10).pipe(onCompletion(() => delay(100)));
    await observe(source, (probe) => probe.next());
    assertEquals(t.now, 110);
    await observe(source, async (probe) => {
      await probe.cancel();
      assertEquals(t.now, 210);
    });
  }));

test("observe() lets no failure hide behind cancel() or a failed block", () =>
  runTest(async () => {
    const failure = new Error("Cannot close");
    const source = interval(10).pipe(
      onCompletion(() => Promise.reject(failure)),
    );
    await assertRejects(
      () => observe(source, (probe) => probe.cancel()),
      Error,
      "failure Error: Cannot close",
    );
    const own: Error & { suppressed?: unknown[] } = new Error("Wrong");
    assertStrictEquals(
      await assertRejects(() => observe(source, () => Promise.reject(own))),
      own,
    );
    assertEquals(own.suppressed, [failure]);
  }));

test("observe() rejects with the reason of an abort, whatever is unread", async () => {
  for (const reads of [0, 1, 2]) {
    const controller = new AbortController();
    const source = concat(flowOf(1), new MutableSharedFlow());
    const observing = observe(source, (probe) => probe.skip(reads), controller);
    controller.abort();
    assertStrictEquals(
      await assertRejects(() => observing),
      controller.signal.reason,
    );
  }
});

test("observe() under runTest() turns an event that never comes into a failure", async () => {
  await assertRejects(
    () =>
      runTest(
        (t) => observe(new MutableSharedFlow(), (probe) => probe.next(), t),
        { timeout: 20 },
      ),
    TimeoutError,
    "waits for: a hot flow, receive",
  );
});

test("observe() refuses bad arguments by name", async () => {
  assertThrows(
    () => observe([1] as never, () => {}),
    TypeError,
    "Cannot observe: source",
  );
  assertThrows(
    () => observe(emptyFlow(), 1 as never),
    TypeError,
    "Cannot observe: block",
  );
  await observe(new MutableSharedFlow(), (probe) => {
    assertThrows(() => probe.skip(-1), RangeError, "Cannot skip: count");
  });
});
