import { test } from "node:test";
import { assertEquals, assertRejects } from "@std/assert";
import {
  buffer,
  catchError,
  count,
  first,
  flow,
  interval,
  take,
} from "@coldflow/flow";
import { inFakeTime } from "../tests/support/harness.ts";
import {
  abortAfter,
  eventsOf,
  failing,
} from "../tests/support/sample_flows.ts";

const boom = new Error("Boom");

test("catchError() may emit, complete or throw", async () => {
  const other = new Error("Other");
  const source = failing<unknown>(boom, 1);
  assertEquals(
    await eventsOf(source.pipe(catchError((error, { emit }) => emit(error)))),
    [1, boom],
  );
  assertEquals(await eventsOf(source.pipe(catchError(() => {}))), [1]);
  assertEquals(
    await eventsOf(source.pipe(catchError(() => Promise.reject(other)))),
    [1, { error: other }],
  );
});

test("catchError() sees undefined, and an AbortError that no abort explains", async () => {
  for (const error of [undefined, new DOMException("Not ours", "AbortError")]) {
    const source = failing<unknown>(error).pipe(
      catchError((caught, { emit }) => emit(caught)),
    );
    assertEquals(await eventsOf(source), [error]);
  }
});

test("catchError() never sees a downstream failure, an early stop or an abort", () =>
  inFakeTime(async () => {
    const caught: unknown[] = [];
    const source = interval(10).pipe(catchError((error) => caught.push(error)));
    await assertRejects(() => source.collect(() => Promise.reject(boom)));
    await assertRejects(() =>
      source.pipe(buffer()).collect(() => Promise.reject(boom))
    );
    await source.pipe(first());
    await assertRejects(() =>
      source.pipe(count({ signal: abortAfter(15, boom) }))
    );
    assertEquals(caught, []);
  }));

test("catchError() does not handle a cleanup that fails during an early stop", async () => {
  const source = flow<number>(({ emit }) =>
    emit(1).finally(() => Promise.reject(boom))
  );
  assertEquals(await eventsOf(source.pipe(catchError(() => {}), take(1))), [1, {
    error: boom,
  }]);
});

test("catchError() refuses a returned flow, and keeps the failure as its cause", async () => {
  const cause = new Error("Offline");
  const source = flow(() => Promise.reject(cause)).pipe(
    catchError(() => interval(1)),
  );
  const error = await assertRejects(
    () => source.collect(),
    TypeError,
    "emitAll",
  );
  assertEquals(error.cause, cause);
});
