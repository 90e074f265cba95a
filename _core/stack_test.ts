/** An error from a callback shows who awaited the call that it came out of. */
import { test } from "node:test";
import {
  assert,
  assertEquals,
  assertRejects,
  assertStrictEquals,
  assertStringIncludes,
} from "@std/assert";
import * as f from "@coldflow/flow";

type Call = (callback: () => unknown) => Promise<unknown>;

const CALLS: Record<string, Call> = {
  map: (callback) =>
    f.flowOf(1).pipe(f.map(callback), f.drop(0), f.drop(0), f.drop(0))
      .collect(),
  mapConcurrent: (callback) =>
    f.flowOf(1).pipe(
      f.mapConcurrent(callback, { concurrency: 2 }),
      f.toArray(),
    ),
  "for await": (callback) => f.flowOf(1).pipe(f.map(callback)).values().next(),
  pipeTo: (callback) =>
    f.flowOf(1).pipe(f.map(callback), f.pipeTo(new f.Channel())),
  scope: (callback) => f.scope(callback),
  launch: (callback) => f.scope(({ launch }) => void launch(callback)),
  withTimeout: (callback) => f.withTimeout(Infinity, callback),
  withTimeoutOrUndefined: (callback) =>
    f.withTimeoutOrUndefined(Infinity, callback),
  withRetry: (callback) => f.withRetry(2, callback),
  raceOf: (callback) => f.raceOf([callback]),
};

// Bun does not follow promises to find the callers of an `async` function.
const skip = "Bun" in globalThis;

for (const [name, call] of Object.entries(CALLS)) {
  test(
    `an error under ${name} shows its callers, and does not grow`,
    { skip },
    async () => {
      const boom = new Error("Boom");
      const original = boom.stack!;
      async function importRows() {
        await call(() => Promise.resolve().then(() => Promise.reject(boom)));
      }
      async function handleRequest() {
        await importRows();
      }
      const lengths = new Set();
      for (let n = 0; n < 3; n++) {
        assertStrictEquals(await assertRejects(handleRequest), boom);
        lengths.add(boom.stack!.length);
      }

      assert(boom.stack!.startsWith(original));
      assertStringIncludes(boom.stack!, "importRows");
      assertStringIncludes(boom.stack!, "handleRequest");
      assertEquals(lengths.size, 1);
    },
  );
}

test("an error shows the callers at each level that it has come through", {
  skip,
}, async () => {
  async function inner() {
    await CALLS.map(() => Promise.reject(new Error("Boom")));
  }
  async function outer() {
    await f.scope(inner);
  }
  const { stack } = await assertRejects(outer, Error);

  assert(/\binner\b[^]*\bouter\b/.test(stack!), stack);
});

test("a frozen error and an abort's reason are left as they are", async () => {
  const frozen = Object.freeze(new Error("Frozen"));
  const reason = new Error("Stop");
  const { stack } = reason;

  assertStrictEquals(
    await assertRejects(() => CALLS.map(() => Promise.reject(frozen))),
    frozen,
  );
  await assertRejects(() => f.scope((scope) => scope.cancel(reason)));
  await assertRejects(() =>
    f.flowOf(1).collect(undefined, { signal: AbortSignal.abort(reason) })
  );
  assertEquals(reason.stack, stack);
});

test("a `stack` field of something that is no error is left as it is", async () => {
  const conflict = { code: 409, stack: "production" };
  for (const call of Object.values(CALLS)) {
    await assertRejects(() => call(() => Promise.reject(conflict)));
  }

  assertEquals(conflict.stack, "production");
});
