/** An early stop or a cancellation belongs to the work that started it. */
import { test } from "node:test";
import { assertEquals, assertRejects, assertStrictEquals } from "@std/assert";
import * as f from "@coldflow/flow";
import { inFakeTime } from "../tests/support/harness.ts";

const boom = new Error("Boom");
const failLater = () => f.delay(1).then(() => Promise.reject(boom));

/** Each starts `load`, and cancels it after 1 ms. */
const OWNERS: Record<
  string,
  (load: (ctx: f.Context) => Promise<unknown>) => Promise<unknown>
> = {
  "a scope that fails": (load) =>
    f.scope(({ launch }) => (launch(load), failLater())),
  first: (load) =>
    f.flowOf(0, 1).pipe(
      f.mapConcurrent((n, ctx) => n === 0 ? f.delay(1) : load(ctx), {
        concurrency: 2,
      }),
      f.first(),
    ),
  mapLatest: (load) =>
    f.concat(f.flowOf(1), f.timer(1)).pipe(
      f.mapLatest((n, ctx) => n && load(ctx)),
      f.count(),
    ),
};

for (const [owner, cancelSoon] of Object.entries(OWNERS)) {
  for (const when of ["while it is pending", "later"]) {
    const share = async () => {
      let promise!: Promise<unknown>;
      const done = cancelSoon((ctx) => promise = f.delay(Infinity, ctx)).catch(
        () => {},
      );
      if (when === "later") await done;
      return { promise };
    };

    test(`a promise that ${owner} cancels is retried by another who awaits it ${when}`, () =>
      inFakeTime(async () => {
        const { promise } = await share();
        let tries = 0;

        await assertRejects(() => f.withRetry(2, () => (tries++, promise)));
        assertEquals(tries, 3);
      }));

    test(`a promise that ${owner} cancels is the first failure of a scope that awaits it ${when}`, () =>
      inFakeTime(async () => {
        const { promise } = await share();
        const error = await assertRejects(() =>
          f.scope(({ launch }) => {
            launch((ctx) => f.delay(Infinity, ctx).finally(failLater));
            return promise;
          })
        );

        assertStrictEquals(error, await promise.catch((it) => it));
        assertEquals(Object(error).suppressed, [boom]);
      }));
  }
}

test("a failed cleanup comes out of an inner collection that only emit tells of a cancellation", () =>
  inFakeTime(async () => {
    const inner = f.flow<number>(async ({ emit }) => {
      await f.delay(2);
      await emit(0).finally(failLater);
    });
    const outer = f.concat(f.flowOf(1), f.timer(1)).pipe(
      f.transformLatest((n, { emit }) => n && inner.collect(emit)),
    );

    assertStrictEquals(await assertRejects(() => outer.collect()), boom);
  }));

test("an error is attached once, however many jobs fail with it or with others", async () => {
  const errors = Array.from({ length: 1000 }, (_, n) => new Error(`${n}`));
  const error = await assertRejects(() =>
    f.scope(({ launch }) => {
      for (const it of [...errors, ...errors]) {
        launch((ctx) => f.delay(Infinity, ctx).catch(() => Promise.reject(it)));
      }
      throw new Error("First");
    })
  );

  assertEquals(Object(error).suppressed, errors);
});
