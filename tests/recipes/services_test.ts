/** The recipes of `docs/service_recipes.md` that need no server. */
import { test } from "node:test";
import * as f from "@coldflow/flow";
import { runTest, testCancellation } from "@coldflow/flow/testing";
import { assertEquals, assertRejects } from "@std/assert";
import { createPool } from "generic-pool";
import { load } from "./recipe.ts";

const answer = (ms) => (ctx) => f.delay(ms, ctx).then(() => ms);
const fail = (ms) => (ctx) =>
  f.delay(ms, ctx).then(() => Promise.reject(new Error("HTTP 500")));

test("each backend has a result, and asking can be cancelled anywhere", async () => {
  const { askAll } = await load("several backends", "askAll");
  const backends = [answer(5000), fail(50), answer(100)];
  const results = await runTest((ctx) => askAll(backends, 300, ctx));
  assertEquals(results.map((it) => it.value ?? it.reason.name), [
    "TimeoutError",
    "Error",
    100,
  ]);
  await testCancellation((ctx) =>
    askAll([answer(5000), answer(100)], 300, ctx)
  );
});

test("the two other ways to ask backends lose the answers", () =>
  runTest(async () => {
    const ordered = f.flowOf(answer(5000), answer(100)).pipe(
      f.mapConcurrent((ask, ctx) => ask(ctx), { concurrency: 2 }),
      f.takeUntil(f.timer(300)),
    );
    assertEquals(await ordered.pipe(f.toArray()), []);
    const settle = ({ launch }) =>
      Promise.allSettled(
        [fail(50), answer(100)].map((it) => launch(it).result()),
      );
    await assertRejects(() => f.scope(settle), Error, "HTTP 500");
  }));

test("a hedge sends the second request only if the first has not succeeded", async () => {
  const { hedge } = await load("hedge", "hedge");
  const outcome = (...requests) =>
    runTest(async (clock) => {
      const result = await hedge((ctx) => requests.shift()(ctx), 200, clock)
        .catch((error) => error.name);
      return [result, clock.now, requests.length];
    });
  assertEquals(await outcome(answer(100), answer(1)), [100, 100, 1]);
  assertEquals(await outcome(answer(300), answer(500)), [300, 300, 0]);
  assertEquals(await outcome(fail(10), answer(50)), [50, 250, 0]);
  assertEquals(await outcome(fail(10), fail(50)), ["AggregateError", 250, 0]);
  await testCancellation((ctx) => hedge(answer(300), 200, ctx));
});

test("a caller that leaves a batch does not end it for the others", async () => {
  const { batching } = await load("batch requests", "batching");
  const batches = [];
  const loadMany = (keys, ctx) => {
    batches.push(keys);
    return f.delay(100, ctx).then(() => keys);
  };
  await runTest(async (owner) => {
    const get = batching(loadMany, owner);
    const impatient = f.withTimeoutOrUndefined(10, (ctx) => get(1, ctx));
    assertEquals(await Promise.all([impatient, get(2, owner)]), [undefined, 2]);
    assertEquals(batches, [[1, 2]]);
  });
  await testCancellation((ctx) =>
    f.range(0, 3).pipe(
      f.mapConcurrent(batching(loadMany, ctx), { concurrency: 2 }),
      f.count(ctx),
    )
  );
});

test("a pool gets its resource back wherever the cancellation comes", async () => {
  const { borrow } = await load("resource pool", "borrow");
  let pool;
  await testCancellation((ctx) => {
    pool = createPool({
      create: () => Promise.resolve({}),
      destroy: () => Promise.resolve(),
    }, { max: 1 });
    const use = (_, ctx) => borrow(pool, (_, ctx) => f.delay(100, ctx), ctx);
    return f.range(0, 3).pipe(
      f.mapConcurrent(use, { concurrency: 3 }),
      f.count(ctx),
    );
  }, { check: () => assertEquals([pool.borrowed, pool.pending], [0, 0]) });
});
