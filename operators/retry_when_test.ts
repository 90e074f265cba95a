import { test } from "node:test";
import { assertEquals, assertRejects, assertStrictEquals } from "@std/assert";
import { flow, flowOf, retryWhen } from "@coldflow/flow";
import { eventsOf } from "../tests/support/sample_flows.ts";

const boom = new Error("Boom");

test("retryWhen() counts attempts from 0 in each collection, and throws the last failure", async () => {
  let runs = 0;
  const asked: unknown[] = [];
  const source = flow(() => Promise.reject(++runs)).pipe(
    retryWhen((error, attempt) => {
      asked.push([error, attempt]);
      return attempt < 1;
    }),
  );
  assertEquals([await eventsOf(source), await eventsOf(source)], [[{
    error: 2,
  }], [{ error: 4 }]]);
  assertEquals(asked, [[1, 0], [2, 1], [3, 0], [4, 1]]);
});

test("retryWhen() is not asked about its collector's failure", async () => {
  let asked = 0;
  const source = flowOf(1).pipe(retryWhen(() => ++asked < 3));
  assertStrictEquals(
    await assertRejects(() => source.collect(() => Promise.reject(boom))),
    boom,
  );
  assertEquals(asked, 0);
});

test("retryWhen() attaches the failure to what its predicate throws", async () => {
  const fail = (error: unknown): never => {
    throw error;
  };
  for (const raise of [fail, (error: unknown) => Promise.reject(error)]) {
    const mistake: Error & { suppressed?: unknown } = new Error("Mistake");
    const source = flow(() => fail(boom)).pipe(retryWhen(() => raise(mistake)));

    assertStrictEquals(await assertRejects(() => source.collect()), mistake);
    assertEquals(mistake.suppressed, [boom]);
  }
});
