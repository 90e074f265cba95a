import { test } from "node:test";
import { assert, assertEquals, assertStringIncludes } from "@std/assert";
import * as f from "@coldflow/flow";
import { monitor, type MonitorReport } from "@coldflow/flow/monitor";
import { runTest } from "@coldflow/flow/testing";

/** The reports of the first `seconds` of a flow that does not end. */
function reportsOf(source: f.Flow<unknown>, seconds: number) {
  return runTest(async (test) => {
    const reports: MonitorReport[] = [];
    const watched = source.pipe(monitor((it) => it.done || reports.push(it)));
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
