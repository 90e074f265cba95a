import { test } from "node:test";
import {
  createScope,
  delay,
  flow,
  isCancellation,
  scope,
  take,
} from "@coldflow/flow";
import {
  assertEquals,
  assertRejects,
  assertStrictEquals,
  assertThrows,
} from "@std/assert";

const reason = new Error("Enough");
const ERRORS = [
  reason,
  new Error("Wrapped", { cause: reason }),
  new DOMException("Aborted", "AbortError"),
  new Error("Other"),
  undefined,
];

test("isCancellation() knows the reason, its wrappers and an AbortError, once aborted", () => {
  const controller = new AbortController();
  const owned = createScope(controller);
  const verdicts = (context: object) =>
    ERRORS.map((error) => isCancellation(error, context));
  const contexts = [controller, owned, { ...owned }];
  for (const context of [...contexts, {}]) {
    assertEquals(verdicts(context), [false, false, false, false, false]);
  }
  controller.abort(reason);
  for (const context of contexts) {
    assertEquals(verdicts(context), [true, true, true, false, false]);
  }
});

test("isCancellation() is true of the early stop that emit throws", async () => {
  let verdict;
  await flow((ctx) =>
    ctx.emit(1).catch((error) => verdict = isCancellation(error, ctx))
  ).pipe(take(1)).collect();
  assertEquals(verdict, true);
});

test("an AbortError from a signal that is not the job's own fails the scope", async () => {
  const signal = AbortSignal.abort();
  const error = await assertRejects(() =>
    scope(({ launch }) => void launch(() => delay(1, { signal })))
  );
  assertStrictEquals(error, signal.reason);
});

test("isCancellation() needs a context", () => {
  assertThrows(
    () => isCancellation(reason, undefined as never),
    TypeError,
    "isCancellation: context",
  );
  assertThrows(
    () => isCancellation(reason, AbortSignal.abort() as never),
    TypeError,
    "bare signal",
  );
});
