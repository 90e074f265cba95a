import { test } from "node:test";
import {
  assertEquals,
  assertRejects,
  assertStrictEquals,
  assertStringIncludes,
} from "@std/assert";
import * as f from "@coldflow/flow";
import { captureReports, inFakeTime } from "../tests/support/harness.ts";

type Failure = Error & { suppressed?: unknown; alsoSuppressed?: unknown };

/** Fails with each error in turn, and gives what comes out. */
function failTogether(...errors: unknown[]): Promise<unknown> {
  return assertRejects(() =>
    f.scope(({ launch }) => {
      for (const error of errors) launch(() => Promise.reject(error));
    })
  );
}

test("a later failure goes beside the `suppressed` that an error came with", async () => {
  using reports = captureReports();
  const later = new Error("Later");
  for (const own of [new Error("Own"), ["an array"], undefined]) {
    const first: Failure = Object.assign(new Error(), {
      name: "SuppressedError",
      suppressed: own,
    });
    const before = structuredClone(own);

    assertStrictEquals(await failTogether(first, later), first);
    assertEquals([String(first.suppressed), first.alsoSuppressed], [
      String(before),
      [later],
    ]);
  }
  assertEquals(reports.errors, []);
});

test("a later failure is attached, whatever its own `suppressed` holds", async () => {
  using reports = captureReports();
  const holding = (suppressed: unknown): Failure =>
    Object.assign(new Error(), { suppressed });
  let chain = new Error();
  for (let n = 0; n < 20_000; n++) chain = holding([chain]);
  const cycle = holding([]);
  cycle.suppressed = [cycle];
  const frozen = Object.freeze(holding([new Error()]));

  for (const later of [chain, cycle, frozen, holding(true)]) {
    const first: Failure = new Error("First");

    assertStrictEquals(await failTogether(first, later), first);
    assertEquals((first.suppressed as unknown[])?.[0] === later, true);
  }
  assertEquals(reports.errors.length, 0);
});

test("errors that fail together in any order never form a circle", async () => {
  const [a, b, c]: Failure[] = ["a", "b", "c"].map((it) => new Error(it));
  for (const [first, later] of [[a, b], [b, a], [a, b], [b, c], [c, a]]) {
    assertStrictEquals(await failTogether(first, later), first);
    assertEquals((first.suppressed as unknown[]).includes(later), true);
    JSON.stringify([a, b, c]);
  }
});

test("a reason from above is no failure for work that had stopped for another", () =>
  inFakeTime(async () => {
    const cleanup: Failure = new Error("Cleanup");
    const source = f.flow<number>(({ emit }) =>
      emit(1).finally(() => Promise.reject(cleanup))
    ).pipe(f.buffer());
    for (
      const stopped of [
        source.pipe(f.takeUntil(f.timer(1))),
        f.zip(f.flowOf(1, 2), source),
      ]
    ) {
      const outcome = f.scope(async ({ launch }) => {
        const job = launch((ctx) =>
          stopped.collect((_, it) => f.delay(Infinity, it), ctx)
        );
        await f.delay(10);
        job.cancel(new Error("Shutdown"));
      });

      assertStrictEquals(await assertRejects(() => outcome), cleanup);
      assertEquals(cleanup.suppressed, undefined);
    }
  }));

const never = f.timer(Infinity);
const emptyLater = f.timer(1).pipe(f.drop(1));

const FAILING: Record<string, () => Promise<unknown>> = {
  withTimeout: () => f.withTimeout(1, (ctx) => never.collect(undefined, ctx)),
  "withTimeout of no time": () => f.withTimeout(0, () => {}),
  timeout: () => never.pipe(f.timeout(1), f.buffer()).collect(),
  // Bun's stacks do not lead through a promise that another has adopted.
  ...!("Bun" in globalThis) && {
    "timeout under next()": () => never.pipe(f.timeout(1)).values().next(),
  },
  first: () => f.emptyFlow().pipe(f.first()),
  last: () => emptyLater.pipe(f.last()),
  reduce: () => emptyLater.pipe(f.reduce((a) => a)),
  single: () => f.interval(1).pipe(f.single()),
};

for (const [name, fail] of Object.entries(FAILING)) {
  test(`the error of ${name} has its caller in its stack`, () =>
    inFakeTime(async () => {
      async function theCaller(): Promise<void> {
        await fail();
      }

      const { stack } = await assertRejects(theCaller, Error);
      assertStringIncludes(stack!, "theCaller");
    }));
}

test("an error that is thrown again and again keeps 1,000 failures, and counts the rest", async () => {
  const shared: Failure = new Error("The database is down");
  for (let n = 0; n < 5000; n++) {
    // In a nested scope, each failure is attached once at every level.
    await f.scope(({ launch }) =>
      launch(({ launch }) => {
        launch(() => Promise.reject(shared));
        launch(() => Promise.reject(new Error(`Cleanup ${n}`)));
      })
    ).catch(() => {});
  }

  const messages = (shared.suppressed as Error[]).map((it) => it.message);
  assertEquals(messages.length, 1001);
  assertEquals(messages.slice(999), [
    "Cleanup 999",
    "Failures left out of this list: 4000",
  ]);
});
