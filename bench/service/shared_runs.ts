/**
 * What `SharedRuns` costs: the time of a delivery to 1,000 readers, beside a
 * `MutableSharedFlow` that holds as many values, and the heap over a million
 * keys. It fails if either is over its limit.
 *
 * Usage: `deno run -A --v8-flags=--expose-gc bench/service/shared_runs.ts`, or
 * the same file with `node --expose-gc` on Node 22.18+
 */
import { deepStrictEqual, strictEqual } from "node:assert";
import process from "node:process";
import * as f from "../../mod.ts";
import { SharedRuns, type SharedRunsOptions } from "../../service/mod.ts";
import { printHeader, printRow, round } from "../markdown.ts";
import { median } from "../median.ts";
import { IS_SMOKE } from "../settings.ts";

const READERS = IS_SMOKE ? 10 : 1000;
const VALUES = IS_SMOKE ? 100 : 2000;
const ROUNDS = IS_SMOKE ? 1 : 15;
const KEYS = IS_SMOKE ? 1000 : 1_000_000;
const MAX_RATIO = 1.2;
const MAX_GROWTH = 1_000_000;

function collectGarbage(): void {
  const { gc } = globalThis as { gc?: () => void };
  if (!gc) throw new Error("Run with --v8-flags=--expose-gc");
  gc();
  gc();
}

function fail(message: string): void {
  if (IS_SMOKE) return;
  console.error(message);
  process.exitCode = 1;
}

interface Delivery {
  readonly replay: number;
  /** Whether readers wait for each value. Otherwise the source runs ahead. */
  readonly isLive: boolean;
}

const DELIVERIES: Record<string, Delivery> = {
  "Readers wait for each value": { replay: 10_000, isLive: true },
  "The same, with a full replay of 64": { replay: 64, isLive: true },
  "The source runs ahead": { replay: 10_000, isLive: false },
  "The source waits for the readers": { replay: 64, isLive: false },
};

/** The numbers, once every reader has had time to join. */
function numbers(isLive: boolean): f.Flow<number> {
  const all = f.range(0, VALUES);
  return f.fromAsync(() =>
    Promise.resolve(isLive ? all.pipe(f.map((n) => Promise.resolve(n))) : all)
  );
}

/** Both sides end their readers with `take`, as a shared flow never ends. */
function readAll(values: f.Flow<number>): Promise<number[]> {
  return Promise.all(Array.from({ length: READERS }, async () => {
    let sum = 0;
    await values.pipe(f.take(VALUES)).collect((n) => void (sum += n));
    return sum;
  }));
}

function throughRun({ replay, isLive }: Delivery): Promise<number[]> {
  const runs = new SharedRuns<string, number>({ replay });
  return readAll(runs.share("key", numbers(isLive)));
}

async function throughSharedFlow({ replay, isLive }: Delivery) {
  const shared = new f.MutableSharedFlow<number>({ replay });
  const sums = readAll(shared);
  await numbers(isLive).collect((n) =>
    shared.tryEmit(n) ? undefined : shared.emit(n)
  );
  return await sums;
}

async function nanosecondsFor(deliver: () => Promise<number[]>) {
  collectGarbage();
  const start = performance.now();
  const sums = await deliver();
  const elapsed = performance.now() - start;
  deepStrictEqual(sums, Array(READERS).fill(VALUES * (VALUES - 1) / 2));
  return elapsed * 1e6 / (READERS * VALUES);
}

printHeader(["Delivery", "SharedRuns, ns", "MutableSharedFlow, ns", "Ratio"]);
for (const [title, delivery] of Object.entries(DELIVERIES)) {
  const ours: number[] = [];
  const theirs: number[] = [];
  for (let turn = 0; turn < ROUNDS; turn++) {
    ours.push(await nanosecondsFor(() => throughRun(delivery)));
    theirs.push(await nanosecondsFor(() => throughSharedFlow(delivery)));
  }
  const ratio = median(ours) / median(theirs);
  printRow([
    title,
    round(median(ours)),
    round(median(theirs)),
    ratio.toFixed(2),
  ]);
  if (ratio > MAX_RATIO) fail(`${title}: over ${MAX_RATIO} times the time`);
}

const endless = (n: number) => f.concat(f.flowOf(n), f.timer(Infinity));
const LIFETIMES: Record<
  string,
  [options: SharedRunsOptions<number>, source: (n: number) => f.Flow<number>]
> = {
  "Runs complete": [{}, f.flowOf],
  "Their readers leave": [{}, endless],
  "They are kept until maxRuns": [{ keep: 3_600_000 }, f.flowOf],
  "They stop after stopTimeout": [{ stopTimeout: 1 }, endless],
};

console.log();
printHeader(["Keys", "Heap at a tenth, MB", "Heap at the end, MB"]);
for (const [title, [options, source]] of Object.entries(LIFETIMES)) {
  const runs = new SharedRuns<number, number>(options);
  const heap: number[] = [];
  for (let key = 1; key <= KEYS; key++) {
    strictEqual(await runs.share(key, source(key)).pipe(f.first()), key);
    // A server's event loop turns between requests, and timers then fire.
    if (key % 1000 === 0) await f.delay(1);
    if (key !== KEYS / 10 && key !== KEYS) continue;
    await f.delay(20);
    collectGarbage();
    heap.push(process.memoryUsage().heapUsed);
  }
  await runs.close();
  printRow([title, ...heap.map((bytes) => (bytes / 1e6).toFixed(1))]);
  if (heap[1] - heap[0] > MAX_GROWTH) fail(`${title}: the heap has grown`);
}
