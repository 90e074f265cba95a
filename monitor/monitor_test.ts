import { test } from "node:test";
import {
  assert,
  assertEquals,
  assertRejects,
  assertStrictEquals,
  assertThrows,
} from "@std/assert";
import * as f from "@coldflow/flow";
import { monitor, type MonitorReport, named } from "@coldflow/flow/monitor";
import { runTest } from "@coldflow/flow/testing";
import {
  captureReports,
  inFakeTime,
  standIn,
} from "../tests/support/harness.ts";
import { assertKeepsNoValues } from "../tests/support/leaks.ts";
import { withStorage } from "../tests/support/storage.ts";

/** Collects `source` on the virtual clock, and gives every report. */
function reportsOf(
  source: f.Flow<unknown>,
  action?: f.Callback<unknown>,
  every?: number,
) {
  return runTest(async (test) => {
    const reports: MonitorReport[] = [];
    await source.pipe(monitor((it) => reports.push(it), { every })).collect(
      action,
      test,
    );
    return reports;
  });
}

async function rowsOf(source: f.Flow<unknown>): Promise<string[]> {
  const { stages } = (await reportsOf(source)).at(-1)!;
  return stages.map((it) => `${"  ".repeat(it.depth)}${it.name} ${it.values}`);
}

const slow = (ms: number) => <T>(value: T, ctx: f.Context) =>
  f.delay(ms, ctx).then(() => value);
const double = (n: number) => n * 2;

test("monitor() divides each stage's time into working, starved and blocked", async () => {
  const source = f.interval(10).pipe(f.map(slow(20)), f.take(10));
  const [report] = await reportsOf(source, slow(30));

  assertEquals(report.elapsed, 600);
  assertEquals(
    report.stages.map((
      it,
    ) => [it.name, it.values, it.working, it.starved, it.blocked]),
    [
      ["interval", 10, 100, 0, 500],
      ["map", 10, 200, 100, 300],
      ["take", 10, 0, 300, 300],
      ["collector", 10, 300, 300, 0],
    ],
  );
  assertStrictEquals(report.bottleneck, report.stages[3]);
  assertEquals(JSON.parse(JSON.stringify(report)), report);
});

test("monitor() reports every so often, and once more at the end", async () => {
  const reports = await reportsOf(f.timer(250), undefined, 100);

  assertEquals(reports.map((it) => [it.elapsed, it.done]), [[100, false], [
    200,
    false,
  ], [250, true]]);
  assertEquals(reports[2].stages.map((it) => it.state), ["done", "done"]);
});

test("monitor() sends its last report before a failure, an abort or a stop settles", () =>
  inFakeTime(async () => {
    const boom = new Error("Boom");
    const endings = [
      (it: f.Flow<number>) => it.collect(() => Promise.reject(boom)),
      (it: f.Flow<number>) =>
        f.withTimeout(5, (ctx) => it.collect(undefined, ctx)),
      (it: f.Flow<number>) => it.pipe(f.first()),
    ];
    for (const end of endings) {
      const done: boolean[] = [];
      await end(f.interval(2).pipe(monitor((it) => done.push(it.done)))).catch(
        () => {},
      );
      assertEquals(done, [true]);
    }
  }));

test("a busy flow reports between its values", async () => {
  let time = 0;
  using _clock = standIn(performance, "now", () => time);
  const reportedAt: number[] = [];
  await f.range(0, 35).pipe(
    monitor(({ elapsed }) => reportedAt.push(elapsed), { every: 10 }),
  ).collect(() => time++);

  assertEquals(reportedAt, [10, 20, 30, 35]);
});

test("each collection has its own reports, in its own async context", () =>
  withStorage((storage) =>
    inFakeTime(async () => {
      const seen: unknown[] = [];
      const watched = f.timer(15).pipe(
        monitor((it) => seen.push([storage.getStore(), it.stages[0].values]), {
          every: 10,
        }),
      );
      await Promise.all(
        ["a", "b"].map((it) => storage.run(it, () => watched.collect())),
      );

      assertEquals(seen, [["a", 0], ["b", 0], ["a", 1], ["b", 1]]);
    })
  ));

test("a listener's failure is reported, and the flow goes on", async () => {
  using reports = captureReports();
  const boom = new Error("Boom");
  const values = await f.flowOf(1).pipe(
    monitor(() => {
      throw boom;
    }),
    f.toArray(),
  );

  assertEquals([values, reports.errors], [[1], [boom]]);
});

test("inputs stand under their stage, and inner flows of one shape share their rows", async () => {
  const source = f.zip(f.range(0, 4), f.range(0, 4)).pipe(
    f.flatMapMerge(
      ([n]) => n % 2 ? f.flowOf(n, n).pipe(f.map(double)) : f.timer(1),
      { concurrency: 2 },
    ),
  );

  assertEquals(await rowsOf(source), [
    "zip 4",
    "  range 4",
    "  range 4",
    "flatMapMerge 6",
    "  timer 2",
    "  flowOf 4",
    "  map(double) 4",
    "collector 6",
  ]);
});

test("a user's own operator shows the stages before it, and a callback's collection has no rows", async () => {
  const counted = f.flowOf(1).pipe(
    f.map((_, ctx) => f.range(0, 9).pipe(f.count(ctx))),
    f.mapConcurrent(
      (n, { signal }) => f.range(0, n).pipe(f.count({ signal })),
      { concurrency: 2 },
    ),
  );
  const own = f.flow((ctx) => counted.collect(ctx.emit, ctx));

  assertEquals(await rowsOf(own), [
    "flow 1",
    "  flowOf 1",
    "  map 1",
    "  mapConcurrent 1",
    "collector 1",
  ]);
});

test("a flow that nests itself for each page keeps a small report, and the stack", async () => {
  const page = (n: number): f.Flow<number> =>
    f.flow(async ({ emit, emitAll }) => {
      await emit(n);
      if (n < 7999) await emitAll(page(n + 1));
    });
  const rows = await rowsOf(page(0));

  assertEquals([rows.length, rows.at(-1)], [10, "collector 8000"]);
});

test("named() renames a stage, and buffers still fuse", async () => {
  let emitted = 0;
  const source = f.range(0, 10).pipe(
    named("ids"),
    f.onEach(() => emitted++),
    f.buffer(),
    named("read ahead"),
    f.buffer(2),
  );
  const reports = await reportsOf(source, slow(1500));

  assertEquals(reports[0].stages.map((it) => [it.name, it.values, it.queued]), [
    ["ids", 4, undefined],
    ["onEach", 4, undefined],
    ["read ahead", 1, undefined],
    ["buffer", 1, 2],
    ["collector", 1, undefined],
  ]);
});

test("two monitors in one pipe each see every stage before them", async () => {
  let names: string[] = [];
  const inner = monitor<number>((it) =>
    names = it.stages.map(({ name }) => name)
  );

  assertEquals(await rowsOf(f.flowOf(1).pipe(inner, f.map(double))), [
    "flowOf 1",
    "monitor 1",
    "map(double) 1",
    "collector 1",
  ]);
  assertEquals(names, ["flowOf", "collector"]);
});

test("a concurrent stage with a free slot is working, but counts as starved", async () => {
  const source = f.interval(100).pipe(
    f.take(20),
    f.mapConcurrent(slow(250), { concurrency: 8 }),
  );
  const [report] = await reportsOf(source, undefined, 1020);
  const { state, since, running, working, starved } = report.stages[2];

  assertEquals([state, since, running, working, starved], [
    "working",
    220,
    3,
    0,
    1020,
  ]);
  assertEquals(report.bottleneck.name, "interval");
});

test("a source that waits for events is starved", async () => {
  const sources = [
    f.fromEvent(new EventTarget(), "x"),
    new f.MutableSharedFlow(),
    f.receiveAsFlow(new f.Channel()),
    f.from(new f.Channel()),
    f.callbackFlow(({ awaitClose }) => awaitClose()),
  ];
  for (const source of sources) {
    const [{ stages }] = await reportsOf(
      source.pipe(f.takeUntil(f.timer(1500))),
    );
    assertEquals(
      stages.map((it) => [it.state, it.starved]),
      Array(4).fill(["starved", 1000]),
      stages[0].name,
    );
  }
});

test("monitor() and named() check their arguments", async () => {
  assertThrows(
    () => monitor({ every: 1 } as never),
    TypeError,
    "listener must be a function",
  );
  assertThrows(
    () => monitor(undefined, { every: 0 }),
    RangeError,
    "every must be a positive number",
  );
  assertThrows(() => named(1 as never), TypeError, "name must be a string");
  await assertRejects(() =>
    f.flowOf(1).pipe(monitor(() => {})).collect(undefined, {
      signal: AbortSignal.abort(),
    })
  );
});

test("expand() says how many flows run, and how many values wait", async () => {
  const children = (n: number) =>
    f.delay(600).then(() => n ? [] : [1, 2, 3, 4]);
  const [{ stages, bottleneck }] = await reportsOf(
    f.flowOf(0).pipe(f.expand(children, { concurrency: 3 })),
  );

  assertEquals([stages[1].running, stages[1].queued], [3, 1]);
  assertEquals(bottleneck.name, "expand(children)");
});

test("windowed() says how many values it holds", async () => {
  const [{ stages }] = await reportsOf(
    f.interval(400).pipe(f.take(4), f.windowed(3)),
  );

  assertEquals(stages[2].queued, 2);
});

test("a callback whose name is not a string has none", async () => {
  const odd = Object.defineProperty(() => {}, "name", { value: Symbol() });

  assertEquals((await rowsOf(f.flowOf(1).pipe(f.onEach(odd))))[1], "onEach 1");
});

test("a callback that computes after an await is the bottleneck, also behind a buffer", async () => {
  // Only computing moves this clock, and other stages wait for I/O meanwhile.
  let time = 0;
  using _clock = standIn(performance, "now", () => time);
  const turns = () => f.delay(5);
  const compute = () => f.delay(10).then(() => time += 100);
  let last!: MonitorReport;
  const slowRead = () => turns().then(turns).then(turns);
  await f.range(0, 8).pipe(
    f.map(slowRead),
    f.buffer(),
    f.map(compute),
    monitor((it) => last = it),
  ).collect();

  assertEquals(last.bottleneck.name, "map(compute)", String(last));
  assert(String(last).includes("keeps the thread busy"), String(last));
});

test("a monitor keeps nothing of the inner flows that have ended", () => {
  const inner = (value: object) =>
    f.flowOf(value).pipe(f.map(() => value), f.buffer(), f.chunked(2));
  return assertKeepsNoValues((source) =>
    source.pipe(f.flatMapMerge(inner, { concurrency: 4 }), monitor(() => {}))
  );
});

// A pipeline with a place for a planted fault in each kind of stage.
const PLACES = [
  "flow(read)",
  "map(parse)",
  "mapConcurrent(enrich)",
  "flatMapMerge(expand)",
  "flow(lookUp)",
  "onEach(check)",
  "map(pack)",
  "collector",
];

function pipeline(
  at: (place: string, ctx: f.Context) => unknown,
  listener: (report: MonitorReport) => void,
  ctx: f.Context,
) {
  const then = <T>(waiting: unknown, value: T) =>
    waiting instanceof Promise ? waiting.then(() => value) : value;
  const read = async (ctx: f.Emitter<number>) => {
    for (let n = 0; n < 400; n++) {
      await ctx.emit(await then(at("flow(read)", ctx), n));
    }
  };
  const parse = (n: number, ctx: f.Context) => then(at("map(parse)", ctx), n);
  const enrich = (n: number, ctx: f.Context) =>
    then(at("mapConcurrent(enrich)", ctx), n);
  const check = (_: number, ctx: f.Context) => at("onEach(check)", ctx);
  const lookUp = async (ctx: f.Emitter<number>) =>
    await ctx.emit(await then(at("flow(lookUp)", ctx), 0));
  const expand = (_: number, ctx: f.Context) =>
    then(at("flatMapMerge(expand)", ctx), f.flow(lookUp).pipe(f.onEach(check)));
  const pack = (chunk: number[], ctx: f.Context) =>
    then(at("map(pack)", ctx), chunk);
  return f.flow(read).pipe(
    f.map(parse),
    f.buffer(8),
    f.mapConcurrent(enrich, { concurrency: 4 }),
    f.flatMapMerge(expand, { concurrency: 3 }),
    f.chunked(5),
    f.map(pack),
    monitor(listener),
  ).collect((_, ctx) => at("collector", ctx), ctx);
}

for (const place of PLACES) {
  test(`a slow ${place} is the bottleneck`, () =>
    runTest(async (test) => {
      let last!: MonitorReport;
      await pipeline((it, ctx) => f.delay(it === place ? 50 : 1, ctx), (it) =>
        last = it, test);

      assertEquals(last.bottleneck.name, place, String(last));
    }, { timeout: 60_000 }));

  test(`a ${place} that keeps the thread busy is the bottleneck`, async () => {
    // The test decides how long the work takes, so a busy machine cannot.
    let time = 0;
    using _clock = standIn(performance, "now", () => time);
    let last!: MonitorReport;
    const work = (it: string) => {
      time += it === place ? 5 : 0.1;
      return Promise.resolve();
    };
    await f.scope((ctx) => pipeline(work, (it) => last = it, ctx));

    assertEquals(last.bottleneck.name, place, String(last));
    assert(String(last).includes("keeps the thread busy"), String(last));
  });

  test(`a hang in ${place} is the one stage that has been working for long`, () =>
    runTest(async (test) => {
      let last!: MonitorReport;
      let calls = 0;
      const wait = (it: string, ctx: f.Context) =>
        f.delay(it === place && ++calls === 20 ? Infinity : 1, ctx);
      const job = test.launch((ctx) => pipeline(wait, (it) => last = it, ctx));
      await test.advance(30_000);
      const stuck = last.stages.filter((it) =>
        it.state === "working" && it.since > 10_000
      );

      assertEquals(stuck.map((it) => it.name), [place], String(last));
      const [table, sentence] = String(last).split("\n\n");
      assertEquals(table.match(/\^ may be stuck/g)?.length, 1, table);
      assert(sentence.startsWith(place), sentence);
      job.cancel();
    }, { timeout: 60_000 }));
}

test("a concurrent stage that a source runs through produceIn() has a report", async () => {
  const source = f.flow((ctx) =>
    f.scope((scope) => {
      const inner = f.flowOf(1).pipe(
        f.flatMapMerge(() => f.flowOf(1).pipe(f.map(slow(500))), {
          concurrency: 2,
        }),
      );
      return f.consumeEach(inner.pipe(f.produceIn(scope)), ctx.emit, scope);
    }, ctx)
  );

  assertEquals((await reportsOf(source)).at(-1)!.bottleneck.name, "map");
});
