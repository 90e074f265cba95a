import { test } from "node:test";
import { assert, assertEquals, assertStringIncludes } from "@std/assert";
import * as f from "@coldflow/flow";
import { monitor, type MonitorReport } from "@coldflow/flow/monitor";
import { runTest } from "@coldflow/flow/testing";

/** The reports of the first `seconds` of a flow that does not end. */
function reportsOf(source: f.Flow<unknown>, seconds: number, every = 1000) {
  return runTest(async (test) => {
    const reports: MonitorReport[] = [];
    const watched = source.pipe(
      monitor((it) => it.done || reports.push(it), { every }),
    );
    test.background.launch((ctx) => watched.collect(undefined, ctx));
    await test.advance(1000 * seconds + 1);
    return reports;
  });
}

const tableOf = async (source: f.Flow<unknown>) =>
  String((await reportsOf(source, 12)).at(-1));
const marksOf = (table: string) => table.match(/^ *\^.*/gm) ?? [];
const sentenceOf = (table: string) =>
  table.split("\n\n")[1].replaceAll("\n", " ");

const numbers = f.range(0, Infinity);
const silent = () => f.receiveAsFlow(new f.Channel<number>());
const wait = (ms: number) => (n: number, ctx: f.Context) =>
  f.delay(ms, ctx).then(() => n);
const load = (n: number, ctx: f.Context) =>
  wait(n === 5 ? Infinity : 10)(n, ctx);

const onlyWaits = f.flow<number>((ctx) => f.delay(Infinity, ctx));

/** A subscription that has two messages, and then none. */
async function* broker(ctx: f.Context) {
  yield* [1, 2];
  await f.delay(Infinity, ctx);
}

/** What the manual's alert looks for. */
const alertsOf = ({ stages }: MonitorReport) =>
  stages.filter(({ state, since }) => state === "working" && since > 30_000)
    .map(({ name }) => name);

test("a hang in an inner flow is marked in the table, and the sentence says where it is", async () => {
  const pages = (n: number) => f.flowOf(n).pipe(f.map(load), f.map((n) => n));
  const table = await tableOf(f.range(0, 9).pipe(f.flatMapConcat(pages)));

  assertEquals(table.split("\n"), [
    "stage                 values  per s  working      starved  blocked  now",
    "range                      6    0.5           0%       0%     100%  blocked",
    "flatMapConcat(pages)       5    0.4           0%     100%       0%  starved",
    "  flowOf                   6    0.5           0%       0%     100%  blocked",
    "  map(load)                5    0.4  ██████ 100%       0%       0%  working 11 s",
    "  ^^^^^^^^^ may be stuck",
    "  map                      5    0.4           0%     100%       0%  starved",
    "collector                  5    0.4           0%     100%       0%  starved",
    "",
    "map(load), inside flatMapConcat(pages), may be stuck: it has been working on one",
    "value for 11 s.",
  ]);
});

test("a hang in one inner flow is marked while the others go on", async () => {
  const table = await tableOf(numbers.pipe(
    f.flatMapMerge((n) => f.flowOf(n).pipe(f.map(load)), { concurrency: 4 }),
    f.map(wait(50)),
  ));

  assertEquals(marksOf(table), ["  ^^^^^^^^^ may be stuck"]);
});

const fifthIsSilent = (n: number) => n === 5 ? silent() : f.flowOf(n);
const SILENT = {
  "flatMapConcat(fifthIsSilent)": numbers.pipe(f.flatMapConcat(fifthIsSilent)),
  "flatMapMerge(fifthIsSilent)": f.range(0, 9).pipe(
    f.map(wait(200)),
    f.flatMapMerge(fifthIsSilent, { concurrency: 4 }),
  ),
  "zip": f.zip(numbers, silent()),
};

for (const [outer, source] of Object.entries(SILENT)) {
  test(`a silent source that holds up ${outer} is marked`, async () => {
    const table = await tableOf(source);

    assertStringIncludes(marksOf(table).join(), "^ the flow waits here");
    assertStringIncludes(
      sentenceOf(table),
      `The flow waits for receiveAsFlow, inside ${outer}: it has neither emitted nor ended for 1`,
    );
  });
}

async function* ticks(n: number, ctx: f.Context) {
  while (true) yield await wait(100)(n, ctx);
}

const HEALTHY: Record<string, f.Flow<unknown>> = {
  "many slow calls": numbers.pipe(
    f.mapConcurrent(wait(5000), { concurrency: 32 }),
  ),
  "slow calls with a free slot": f.interval(1000).pipe(
    f.mapConcurrent(wait(5000), { concurrency: 32 }),
  ),
  "many slow inner flows": numbers.pipe(
    f.flatMapMerge((n) => f.flowOf(n).pipe(f.map(wait(5000))), {
      concurrency: 32,
    }),
  ),
  "a slow filter that drops everything": numbers.pipe(
    f.filter((_, ctx) => f.delay(5000, ctx).then(() => false)),
  ),
  "an endless generator": numbers.pipe(f.flatMapConcat(ticks)),
  "endless generators": numbers.pipe(f.flatMapMerge(ticks, { concurrency: 2 })),
  "a silent input beside a lively one": f.merge(silent(), f.interval(100)),
  "a silent notifier": silent().pipe(f.takeUntil(silent())),
  "a notifier that only waits": f.interval(100).pipe(f.takeUntil(onlyWaits)),
  "a notifier whose callback waits": f.interval(100).pipe(
    f.takeUntil(f.flowOf(1).pipe(f.map(wait(Infinity)))),
  ),
  "an input that only waits beside a lively one": f.merge(
    onlyWaits,
    f.interval(100),
  ),
  "an idle iterator beside a lively input": f.merge(
    f.from(broker),
    f.interval(100),
  ),
  "a throttle that holds its last value": f.range(0, 2).pipe(
    f.throttle(60_000, { trailing: true }),
  ),
  "inner timers": numbers.pipe(f.flatMapConcat(() => f.timer(5000))),
};

for (const [name, source] of Object.entries(HEALTHY)) {
  test(`nothing is said to be stuck with ${name}`, async () => {
    // Until a first call has ended, nothing tells a slow one from a stuck one.
    for (const report of (await reportsOf(source, 30)).slice(7)) {
      assert(!/stuck|flow waits/.test(String(report)), String(report));
    }
  });
}

test("a sequential stage that emits during a long call has not been working for long", async () => {
  const [, , { stages }] = await reportsOf(
    numbers.pipe(f.flatMapConcat(ticks)),
    3,
  );

  assert(stages[1].since <= 100, `${stages[1].since}`);
});

/** Takes a second for each value, and hangs at the 2,000th. */
const rare = async (n: number, ctx: f.Context) =>
  await wait(n === 2000 ? Infinity : 1000)(n, ctx) === 0;

const PASSING_FEW: Record<string, f.Operator<number, unknown>> = {
  filter: f.filter(rare),
  mapNotNullish: f.mapNotNullish(async (n, ctx) => await rare(n, ctx) || null),
  transform: f.transform(async (n, ctx) => await rare(n, ctx) && ctx.emit(n)),
  flatMapConcat: f.flatMapConcat(async (n, ctx) =>
    await rare(n, ctx) ? [n] : []
  ),
  distinctUntilChangedBy: f.distinctUntilChangedBy(rare),
};

for (const [name, stage] of Object.entries(PASSING_FEW)) {
  test(`a ${name} that passes few values is marked when it hangs`, async () => {
    const [report] = await reportsOf(numbers.pipe(stage), 2060, 2_060_000);

    assertEquals(marksOf(String(report)).length, 1, String(report));
    assert(sentenceOf(String(report)).startsWith(name), String(report));
  });
}

const hanging = numbers.pipe(f.map(load));
const emitsOnce = f.flow<number>(async (ctx) => {
  await ctx.emit(0);
  await f.delay(Infinity, ctx);
});

const BESIDE: Record<string, f.Flow<unknown>> = {
  "takeUntil after it": hanging.pipe(f.takeUntil(onlyWaits)),
  "takeUntil before it": numbers.pipe(f.takeUntil(onlyWaits), f.map(load)),
  "takeUntil of an iterator": hanging.pipe(
    f.takeUntil(f.from(broker).pipe(f.drop(2))),
  ),
  dropUntil: hanging.pipe(f.dropUntil(onlyWaits)),
  withLatestFrom: hanging.pipe(f.withLatestFrom(emitsOnce)),
  merge: f.merge(onlyWaits, hanging),
  combine: f.combine(onlyWaits, hanging),
};

for (const [name, source] of Object.entries(BESIDE)) {
  test(`a hang is not blamed on a flow that only waits, in ${name}`, async () => {
    const table = await tableOf(source);

    assertEquals(marksOf(table).length, 1, table);
    assert(sentenceOf(table).startsWith("map(load)"), table);
  });
}

test("a stage that holds a value is named before a source that has gone quiet", async () => {
  const table = await tableOf(f.merge(emitsOnce, hanging));

  assert(sentenceOf(table).startsWith("map(load)"), table);
});

test("an input that hangs before its first value is marked when the flow waits for it", async () => {
  assertStringIncludes(
    sentenceOf(await tableOf(f.zip(numbers, onlyWaits))),
    "flow, inside zip, may be stuck",
  );
});

test("a key of groupBy() that hangs is marked, and the idle groups are not", async () => {
  const table = await tableOf(numbers.pipe(f.groupBy(load, (group) => group)));

  assertEquals(marksOf(table).length, 1, table);
  assert(/^groupBy.* may be stuck/.test(sentenceOf(table)), table);
});

const failing = f.flow(() => Promise.reject(new Error("Down")));

const WAITING: Record<string, [f.Flow<unknown>, sentence: string]> = {
  "a retry's back-off": [
    failing.pipe(f.retry(3, { backoff: { initial: 99_000, jitter: 0 } })),
    "There is no bottleneck",
  ],
  "the back-off of retryWhen": [
    failing.pipe(
      f.retryWhen((_, __, ctx) => f.delay(99_000, ctx).then(() => true)),
    ),
    "There is no bottleneck",
  ],
  "an iterator with no messages": [
    f.from(broker),
    "from(broker) has given no value for 40 s.",
  ],
  "an iterator with no messages, before a stage that keeps emitting": [
    f.from(broker).pipe(f.keepAlive(100, 0)),
    "from(broker) has given no value for 40 s.",
  ],
  "a stream with no data": [
    f.from(() => new ReadableStream()),
    "from has given no value for 40 s.",
  ],
  "an inner iterator with no messages": [
    f.flowOf(1).pipe(f.flatMapConcat((_, ctx) => broker(ctx))),
    "flatMapConcat has given no value for 40 s.",
  ],
  "concurrent iterators with no messages": [
    f.flowOf(1, 2).pipe(
      f.flatMapMerge((_, ctx) => broker(ctx), { concurrency: 4 }),
    ),
    "flatMapMerge has given no value for 40 s.",
  ],
  "an inner channel with no values": [
    f.flowOf(1).pipe(f.flatMapConcat(() => new f.Channel())),
    "flatMapConcat has given no value for 40 s.",
  ],
  "an iterator that was opened asynchronously": [
    f.fromAsync((ctx) => f.delay(1, ctx).then(() => broker(ctx))),
    "fromAsync has given no value for",
  ],
  "a long interval": [f.interval(99_000), "it sets the pace"],
  "a notifier that only waits": [
    silent().pipe(f.takeUntil(onlyWaits)),
    "There is no bottleneck",
  ],
};

for (const [name, [source, sentence]] of Object.entries(WAITING)) {
  test(`${name} is not marked, and raises no alert`, async () => {
    const report = (await reportsOf(source, 40)).at(-1)!;

    assertEquals([marksOf(String(report)), alertsOf(report)], [[], []]);
    assertStringIncludes(sentenceOf(String(report)), sentence);
  });
}

test("a retry whose own callback hangs is marked, and raises the alert", async () => {
  const onRetry = (_: unknown, __: number, ___: number, ctx: f.Context) =>
    f.delay(Infinity, ctx);
  const source = failing.pipe(f.retry(3, { onRetry }));
  const report = (await reportsOf(source, 40)).at(-1)!;

  assertEquals(marksOf(String(report)), ["^^^^^ may be stuck"]);
  assertEquals(alertsOf(report), ["retry"]);
});

test("a slow iterator is the bottleneck, and is shown as waiting", async () => {
  const table = await tableOf(f.from((ctx) => ticks(0, ctx)));

  assert(/^from .* 100% +0% +0% +waiting$/m.test(table), table);
  assertStringIncludes(table, "The bottleneck is from:");
});

test("a call that opens an iterator and hangs is marked, and raises the alert", async () => {
  const open = (ctx: f.Context) => f.delay(Infinity, ctx).then(() => []);
  const report = (await reportsOf(f.fromAsync(open), 40)).at(-1)!;

  assertEquals(marksOf(String(report)).length, 1);
  assertEquals(alertsOf(report), ["fromAsync(open)"]);
});

test("a stage of a side input is marked if it hangs after it has given values", async () => {
  const table = await tableOf(f.interval(100).pipe(f.withLatestFrom(hanging)));

  assert(
    sentenceOf(table).startsWith("map(load), inside withLatestFrom"),
    table,
  );
});

test("a row is not said to give no value while another of its iterators gives some", async () => {
  const read = (n: number) => f.from((ctx) => n ? ticks(n, ctx) : broker(ctx));
  const table = await tableOf(
    f.flowOf(0, 1).pipe(f.flatMapMerge(read, { concurrency: 2 })),
  );

  assert(!sentenceOf(table).includes("no value"), table);
});
