/**
 * Runs everything that holds state over 10 million values, and prints how the
 * heap and the time per value change after the first million. The heap is read
 * after a forced collection, from inside the running flow. Then prints how much
 * of the heap stays in use after each of a few bursts of work.
 *
 * Usage: `deno task bench:memory [NAME...]`
 */
import { once } from "node:events";
import process from "node:process";
import * as lib from "../mod.ts";
import { monitor } from "../monitor/mod.ts";
import { printHeader, printRow, round } from "./markdown.ts";
import { IS_SMOKE } from "./settings.ts";
import { CROWDS, PIPELINES } from "./stateful.ts";

const EARLY = IS_SMOKE ? 1000 : 1_000_000;
const LATE = 10 * EARLY;
const ALLOWED = 1_000_000;

function heapUsed(): number {
  const { gc } = globalThis as { gc?: () => void };
  if (!gc) throw new Error("Run with --v8-flags=--expose-gc");
  gc();
  gc();
  return process.memoryUsage().heapUsed;
}

/** Counts the items of one run, and reads heap and clock at the two marks. */
class Meter {
  count = 0;
  #since = performance.now();
  readonly marks: { heap: number; ns: number }[] = [];

  /** Counts an item, and tells whether more are wanted. */
  readonly tick = (): boolean => {
    if (++this.count === EARLY || this.count === LATE) {
      const items = this.count === EARLY ? EARLY : LATE - EARLY;
      const ns = (performance.now() - this.#since) * 1e6 / items;
      this.marks.push({ ns, heap: heapUsed() });
      this.#since = performance.now();
    }
    return this.count < LATE;
  };
}

/** Waits on many signals at the same time, and then aborts them all. */
async function abortMany(
  wait: (signal: AbortSignal) => Promise<unknown>,
): Promise<void> {
  const controllers = Array.from(
    { length: 100_000 },
    () => new AbortController(),
  );
  const waits = controllers.map(({ signal }) => wait(signal).catch(() => {}));
  for (const controller of controllers) controller.abort("Enough");
  await Promise.all(waits);
}

/** How much the heap grows over `work`. The event loop gets no turn after it. */
async function growthOver(work: () => unknown): Promise<number> {
  const before = heapUsed();
  await work();
  return heapUsed() - before;
}

/** Work that could leave a large table or array behind, with no object in it. */
const BURSTS: Record<string, () => Promise<number>> = {
  async "100,000 signals, waited on and aborted"() {
    // This grows the runtime's own tables first.
    await abortMany((signal) => once(signal, "abort"));
    return growthOver(() =>
      abortMany((signal) => lib.delay(Infinity, { signal }))
    );
  },
  async "a chunk of 2,000,000 values"() {
    await using scope = lib.createScope();
    const size = 2_000_000;
    const chunks = lib.concat(lib.range(0, size), lib.timer(Infinity)).pipe(
      lib.chunked(size),
    );
    return await growthOver(() => void chunks.pipe(lib.launchIn(scope)));
  },
  // The heap is read while the monitor runs: near the start, and at the end.
  async "a million inner flows under a monitor"() {
    let before = NaN;
    let growth = NaN;
    await lib.range(0, EARLY).pipe(
      lib.flatMapMerge(
        (n) => lib.flowOf(n).pipe(lib.map((n) => Promise.resolve(n))),
        { concurrency: 16 },
      ),
      monitor(() => {}),
    ).collect((n) => {
      if (n === EARLY / 100) before = heapUsed();
      if (n === EARLY - 1) growth = heapUsed() - before;
    });
    return growth;
  },
  // Each captures its async context, for which Deno may keep a finalizer.
  "100,000 listeners with no turn of the event loop"() {
    const state = new lib.MutableStateFlow(0);
    return growthOver(() => {
      for (let n = 0; n < 100_000; n++) state.subscribe(() => {})();
    });
  },
};

const runs = { ...CROWDS };
for (const [name, pipeline] of Object.entries(PIPELINES)) {
  runs[name] = (tick) =>
    pipeline(lib.flow(async ({ emit }) => {
      for (let n = 0; tick(); n++) await emit(n);
    }));
}

const wanted = process.argv.slice(2);
printHeader([
  "What runs",
  "Heap growth, kB",
  "ns per item, first million",
  "ns per item, next nine",
]);
for (const [name, run] of Object.entries(runs)) {
  if (wanted.length > 0 && !wanted.includes(name)) continue;
  const meter = new Meter();
  await run(meter.tick);
  const [early, late] = meter.marks;
  const growth = late.heap - early.heap;
  printRow([
    name,
    String(Math.round(growth / 1000)),
    round(early.ns),
    round(late.ns),
  ]);
  if (growth >= ALLOWED) process.exitCode = 1;
}

console.log();
printHeader(["After a burst of", "Heap growth, kB"]);
for (const [name, measure] of Object.entries(BURSTS)) {
  if (wanted.length > 0 && !wanted.includes(name)) continue;
  const growth = await measure();
  printRow([name, String(Math.round(growth / 1000))]);
  if (growth >= ALLOWED) process.exitCode = 1;
}
