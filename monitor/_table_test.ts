import { test } from "node:test";
import {
  assert,
  assertEquals,
  assertMatch,
  assertStringIncludes,
} from "@std/assert";
import * as f from "@coldflow/flow";
import { monitor, named } from "@coldflow/flow/monitor";
import { runTest } from "@coldflow/flow/testing";

function tableOf(source: f.Flow<unknown>): Promise<string> {
  return runTest(async (test) => {
    let table = "";
    await source.pipe(monitor((it) => table = String(it))).collect(
      undefined,
      test,
    );
    return table;
  });
}

const sentenceOf = async (source: f.Flow<unknown>) =>
  (await tableOf(source)).split("\n\n")[1].replaceAll("\n", " ");
const enrich = (n: number) => f.delay(100).then(() => n);
const uneven = (n: number) => f.delay(n % 8 === 0 ? 500 : 10);

test("the table is aligned, and names the bottleneck", async () => {
  const table = await tableOf(
    f.range(0, 400).pipe(
      f.mapConcurrent(enrich, { concurrency: 8 }),
      f.chunked(50),
    ),
  );

  assertEquals(table.split("\n"), [
    "stage                  values  per s  working      starved  blocked  now",
    "range                     400     80           0%       0%     100%  done",
    "mapConcurrent(enrich)     400     80  ██████ 100%       0%       0%  done",
    "chunked                     8    1.6           0%     100%       0%  done",
    "collector                   8    1.6           0%     100%       0%  done",
    "",
    "The bottleneck is mapConcurrent(enrich): all 8 of its calls are nearly always",
    "busy.",
  ]);
});

test("the sentence says how the bottleneck waits, and gives a remedy if that shows one", async () => {
  assertStringIncludes(
    await sentenceOf(f.range(0, 9).pipe(f.map(enrich), named("load"))),
    "load: it awaits one call at a time.",
  );
  assertStringIncludes(
    await sentenceOf(
      f.range(0, 80).pipe(f.mapConcurrent(uneven, { concurrency: 8 })),
    ),
    "set buffer or ordered: false",
  );
  assertStringIncludes(
    await sentenceOf(f.timer(100)),
    "There is no bottleneck",
  );
});

const innerFlow = (work: f.Callback<number>) => (n: number) =>
  f.flowOf(n).pipe(f.map(work));

const SENTENCES: Record<string, f.Operator<number, unknown>> = {
  "only 2.0 of its 8 calls run, as values with the same key wait for each other.":
    f.mapConcurrent(enrich, {
      concurrency: 8,
      key: (n) => n % 2,
      ordered: false,
    }),
  "map(enrich): nearly all 4 inner flows of flatMapMerge wait for it": f
    .flatMapMerge(innerFlow(enrich), { concurrency: 4 }),
  "the inner flows of flatMapMerge wait behind a slow one": f.flatMapMerge(
    innerFlow(uneven),
    { concurrency: 4, ordered: true },
  ),
  "the rest wait behind a slow one, so set ordered: false": f.flatMapMerge(
    (n) => uneven(n).then(() => [n]),
    { concurrency: 4, ordered: true },
  ),
  "delayEach: it sets the pace": f.delayEach(10),
  "no bottleneck: the stages mostly wait": f.flatMapConcat(() => f.timer(10)),
};

for (const [words, stage] of Object.entries(SENTENCES)) {
  test(`the sentence can say "${words}"`, async () => {
    assertStringIncludes(await sentenceOf(f.range(0, 40).pipe(stage)), words);
  });
}

const limited = (limiter: f.RateLimiter) => (_: unknown, ctx: f.Context) =>
  limiter.acquire(ctx);
const limit = () => limited(new f.RateLimiter(1, 100));
const rows = f.range(0, 64);

/** The figures of these flows leave the cause open, or show an idle stage. */
const OPEN_CAUSES: Record<string, () => f.Flow<unknown>> = {
  "onEach awaits a rate limiter": () => rows.pipe(f.onEach(limit())),
  "ordered calls await a rate limiter": () =>
    rows.pipe(f.mapConcurrent(limit(), { concurrency: 8 })),
  "inner flows await a rate limiter": () =>
    rows.pipe(f.flatMapMerge(innerFlow(limit()), { concurrency: 4 })),
  "ordered inner flows await a rate limiter": () =>
    rows.pipe(
      f.flatMapMerge(innerFlow(limit()), { concurrency: 4, ordered: true }),
    ),
  "the key is slow to compute": () =>
    rows.pipe(f.mapConcurrent((n) => n, { concurrency: 8, key: enrich })),
};

for (const [name, make] of Object.entries(OPEN_CAUSES)) {
  test(`the sentence gives no advice and no cause when ${name}`, async () => {
    const sentence = await sentenceOf(make());

    assertMatch(sentence, /^The bottleneck is /);
    assert(!/, so |would|same key|slow one/.test(sentence), sentence);
  });
}

const IN_BURSTS: Record<string, f.Operator<number, unknown>> = {
  "ordered calls": f.mapConcurrent(enrich, { concurrency: 16 }),
  "unordered calls": f.mapConcurrent(enrich, {
    concurrency: 16,
    ordered: false,
  }),
  "inner flows": f.flatMapMerge(innerFlow(enrich), { concurrency: 16 }),
};

for (const [name, stage] of Object.entries(IN_BURSTS)) {
  test(`${name} that are mostly starved are not said to be always busy`, async () => {
    const bursts = f.range(0, 5).pipe(
      f.flatMapConcat(() => f.timer(1600).pipe(f.flatMapConcat(() => rows))),
    );

    assertMatch(await sentenceOf(bursts.pipe(stage)), /works [12]\d% of the/);
  });
}

test("a long interval is not said to be stuck", () =>
  runTest(async (test) => {
    const tables: string[] = [];
    await f.interval(5000).pipe(
      monitor((it) => tables.push(String(it))),
      f.first(test),
    );

    assertStringIncludes(tables[3], "interval: it sets the pace");
  }));

test("a long name, or one with control characters, stays plain text in 80 columns", async () => {
  const table = await tableOf(
    f.range(0, 1).pipe(
      f.map(enrich),
      named(`\x1b[2J\n\u202e${"長".repeat(99)}`),
    ),
  );

  assertStringIncludes(table, "\\u001b[2J\\u000a\\u202e");
  assert(!/[\p{Cc}\u202e]/u.test(table.replaceAll("\n", "")));
  for (const line of table.split("\n")) {
    assert(line.replaceAll("長", "..").length <= 80, line);
  }
});
