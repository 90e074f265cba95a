import { test } from "node:test";
import { assertEquals, assertRejects } from "@std/assert";
import {
  delay,
  flowOf,
  map,
  mapConcurrent,
  settled,
  TimeoutError,
  toArray,
  withTimeout,
} from "@coldflow/flow";
import { inFakeTime } from "../tests/support/harness.ts";

test("settled() gives each outcome with its input, and a synchronous one at once", async () => {
  const invert = (n: number) => {
    if (n === 0) throw "Zero";
    return 1 / n;
  };
  const expected: object[] = [{ status: "fulfilled", value: 0.5, input: 2 }, {
    status: "rejected",
    reason: "Zero",
    input: 0,
  }];
  const seen: unknown[] = [];
  flowOf(2, 0).pipe(map(settled(invert))).collect((it) => seen.push(it));
  assertEquals(seen, expected);

  const later = settled((n: number) => Promise.resolve(n).then(invert));
  assertEquals(
    await flowOf(2, 0).pipe(
      mapConcurrent(later, { concurrency: 2 }),
      toArray(),
    ),
    expected,
  );
});

test("settled() throws its own cancellation, but keeps a timeout or an abort of something else", () =>
  inFakeTime(async () => {
    const foreign = new DOMException("Not ours", "AbortError");
    const outcomes = await flowOf(
      () => withTimeout(1, (ctx) => delay(2, ctx)),
      () => Promise.reject(foreign),
    ).pipe(
      map(settled((call) => call())),
      toArray(),
    );
    assertEquals(outcomes.map(({ status }) => status), [
      "rejected",
      "rejected",
    ]);

    const wait = settled((ms: number, ctx) => delay(ms, ctx));
    await withTimeout(
      1,
      (ctx) =>
        assertRejects(async () => await wait(2, ctx), TimeoutError).then(() =>
          outcomes.pop()
        ),
    ).catch(() => {});
    assertEquals(outcomes.length, 1);
  }));
