import { test } from "node:test";
import * as f from "@coldflow/flow";
import { assertEquals, assertRejects, assertStrictEquals } from "@std/assert";

type Failure = Error & { suppressed?: unknown[] };

const tooMany = new Error("429");
const request = () => Promise.reject(tooMany);
const broken = () => JSON.parse("{");

const RETRIES = {
  withRetry: (options: object) => f.withRetry(1, request, options),
  retry: (options: object) =>
    f.flow(request).pipe(f.retry(1, options)).collect(),
};

for (const [name, retry] of Object.entries(RETRIES)) {
  test(`${name}() attaches the error to a failure of its own callbacks`, async () => {
    for (
      const [options, kind] of [
        [{ delay: () => NaN }, RangeError],
        [{ delay: () => Promise.resolve("5") }, Error],
        [{ delay: broken }, SyntaxError],
        [{ when: broken }, SyntaxError],
        [{ onRetry: () => Promise.resolve().then(broken) }, SyntaxError],
      ] as const
    ) {
      const error = await assertRejects(() => retry(options), kind);

      assertEquals((error as Failure).suppressed, [tooMany]);
    }
  });

  test(`${name}() throws as it is what a callback made of the error`, async () => {
    for (const thrown of [new Error("Fatal", { cause: tooMany }), "fatal"]) {
      const when = () => Promise.reject(thrown);

      assertStrictEquals(await assertRejects(() => retry({ when })), thrown);
      assertEquals((thrown as Failure).suppressed, undefined);
    }
  });
}

test("withRetry() attaches nothing to the reason of an abort", async () => {
  const controller = new AbortController();
  const { signal } = controller;
  const when = () => (controller.abort(), true);

  await assertRejects(() => f.withRetry(1, request, { when, signal }));

  assertEquals(signal.reason.suppressed, undefined);
});
