/** Depth and repetition never hang. */
import { test } from "node:test";
import {
  assert,
  assertEquals,
  assertInstanceOf,
  assertRejects,
  assertStrictEquals,
} from "@std/assert";
import * as f from "@coldflow/flow";
import { captureReports, inFakeTime } from "../tests/support/harness.ts";

/** More than the stack holds of any recursion here. */
const DEEP = 8000;
const tick = () => Promise.resolve();

type Pages = (n: number, next: () => f.Flow<number>) => f.Flow<number>;

const PAGES: Record<string, Pages> = {
  emitAll: (n, next) =>
    f.flow(async ({ emit, emitAll }) => {
      await emit(n);
      await emitAll(next());
    }),
  from: (n, next) => f.concat(f.from(Promise.resolve(n)), f.from(next)),
  fromAsync: (n, next) =>
    f.concat(f.flowOf(n), f.fromAsync(() => tick().then(next))),
  catchError: (n, next) =>
    f.flow<number>(({ emit }) => emit(n).then(() => Promise.reject(n))).pipe(
      f.catchError((_, { emitAll }) => emitAll(next())),
    ),
};

for (const [name, pages] of Object.entries(PAGES)) {
  test(`a flow that nests itself by ${name} passes a value at the same depth on every page`, async () => {
    const page = (n: number): f.Flow<number> =>
      n < DEEP ? pages(n, () => page(n + 1)) : f.emptyFlow();
    const boom = new Error("Boom");
    const failAtEnd = (n: number) => n === DEEP - 1 && Promise.reject(boom);

    assertEquals(await page(0).pipe(f.count()), DEEP);
    assertEquals(await page(0).pipe(f.take(DEEP - 1), f.last()), DEEP - 2);
    assertStrictEquals(
      await assertRejects(() => page(0).collect(failAtEnd)),
      boom,
    );
  });
}

type Level = (
  context: f.Context,
  next: (context: f.Context) => unknown,
) => unknown;

const LEVELS: Record<string, Level> = {
  scopes: (context, next) => f.scope(next, context),
  jobs: (context, next) => void (context as f.Scope).launch(next),
  timeouts: (context, next) => f.withTimeout(Infinity, next, context),
  collections: (context, next) => f.flow(next).collect(undefined, context),
  emitAlls: (context, next) =>
    "emitAll" in context
      ? (context as f.Emitter<never>).emitAll(f.flow(next))
      : f.flow(next).collect(undefined, context),
  "signals of the user's": ({ signal }, next) => {
    const controller = new AbortController();
    signal.addEventListener("abort", () => controller.abort(signal.reason));
    return f.scope(next, controller);
  },
};

for (const [name, level] of Object.entries(LEVELS)) {
  test(`${DEEP} nested ${name} end on an abort, and on a failure`, async () => {
    for (const ending of ["abort", "failure"]) {
      const controller = new AbortController();
      const descend =
        (n: number) => async (context: f.Context): Promise<unknown> => {
          await tick();
          if (n < DEEP) return level(context, descend(n + 1));
          if (ending === "failure") throw ending;
          tick().then(() => controller.abort(ending));
          return f.delay(Infinity, context);
        };

      assertEquals(
        await assertRejects(() => f.scope(descend(0), controller)),
        ending,
      );
    }
  });

  test(`${name} that nest without end and without a wait fail with a RangeError`, async () => {
    const descend = (context: f.Context): unknown => level(context, descend);

    await assertRejects(() => f.scope(descend), RangeError);
  });
}

const FOLDS: Record<string, (a: f.Flow<unknown>) => f.Flow<unknown>> = {
  merge: (a) => f.merge(a, f.emptyFlow()),
  zip: (a) => f.zip(a),
  combine: (a) => f.combine(a),
  race: (a) => f.race(a),
  concat: (a) => f.concat(a),
  map: f.map((it) => it),
  takeUntil: f.takeUntil(f.timer(Infinity)),
  timeout: f.timeout(1000),
  mapConcurrent: f.mapConcurrent((it) => it, { concurrency: 1 }),
  flatMapLatest: f.flatMapLatest((it) => [it]),
  transform: f.transform((it, { emit }) => emit(it)),
  share: f.share(),
};

for (const [name, wrap] of Object.entries(FOLDS)) {
  test(`${name}, folded to any depth, gives its value or a RangeError`, async () => {
    using reports = captureReports();
    for (const depth of [100, 1000, 5000]) {
      let source: f.Flow<unknown> = f.timer(1);
      for (let n = 0; n < depth; n++) source = wrap(source);
      const outcome = await inFakeTime(() =>
        source.pipe(f.count()).catch((error) => error)
      );

      if (depth === 100 || outcome === 1) assertEquals(outcome, 1);
      else assertInstanceOf(outcome, RangeError);
    }
    assertEquals(reports.errors, []);
  });
}

const OUTLETS: typeof FOLDS = {
  mapConcurrent: FOLDS.mapConcurrent,
  "mapConcurrent by key": f.mapConcurrent((it) => it, {
    concurrency: 2,
    key: (it) => it,
  }),
  throttle: f.throttle(1),
};

for (const [name, wrap] of Object.entries(OUTLETS)) {
  test(`${name}, folded too deep for a value to pass but not to start, fails with a RangeError`, async () => {
    using reports = captureReports();
    const outcomes = new Set();
    // Where that depth lies depends on the engine, and on what it has compiled.
    for (let depth = 300; depth < 12_000; depth = Math.ceil(depth * 1.15)) {
      let source: f.Flow<unknown> = f.flowOf(1);
      for (let n = 0; n < depth; n++) source = wrap(source);
      outcomes.add(
        await inFakeTime(() => source.pipe(f.count()).catch((it) => it.name)),
      );
    }

    assertEquals([[...outcomes], reports.errors], [[1, "RangeError"], []]);
  });
}

test("a running total over 5,000 cells computes each sum once", () => {
  const cells = Array.from({ length: 5000 }, () => new f.MutableStateFlow(1));
  let sums = 0;
  const total = cells.reduce<f.StateFlow<number>>(
    (sum, cell) => f.deriveState([sum, cell], (a, b) => (sums++, a + b)),
    new f.MutableStateFlow(0),
  );
  const seen: number[] = [];
  total.subscribe((value) => seen.push(value));
  cells.at(-1)!.value = 2;

  assertEquals([seen, sums], [[5000, 5001], 5001]);
});

const boom = new Error("Boom");
const throwing = (): never => {
  throw boom;
};

const RESTARTS: Record<string, (context: f.Context) => Promise<unknown>> = {
  retry: (ctx) => f.flow(throwing).pipe(f.retry(Infinity), f.count(ctx)),
  "retry of a rejection": (ctx) =>
    f.flow(() => tick().then(throwing)).pipe(f.retry(Infinity), f.count(ctx)),
  retryWhen: (ctx) =>
    f.flow(throwing).pipe(f.retryWhen(() => true), f.count(ctx)),
  withRetry: (ctx) => f.withRetry(Infinity, throwing, ctx),
  repeat: (ctx) => f.emptyFlow().pipe(f.repeat(Infinity), f.count(ctx)),
};

for (const [name, spin] of Object.entries(RESTARTS)) {
  test(`${name} without end lets a real timer fire`, async () => {
    await assertRejects(() => f.withTimeout(1, spin), f.TimeoutError);
  });
}

test("a loop that really waits is never paused", () =>
  inFakeTime(async (now) => {
    await f.timer(20).pipe(f.repeat(100)).collect();

    assert(now() === 2000, `It took ${now()} ms`);
  }));
