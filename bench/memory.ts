/**
 * Runs everything that holds state over 10 million values, and prints how the
 * heap and the time per value change after the first million. The heap is read
 * after a forced collection, from inside the running flow.
 *
 * Usage: `deno task bench:memory [NAME...]`
 */
import process from "node:process";
import { flow } from "../mod.ts";
import { printHeader, printRow, round } from "./measure.ts";
import { CROWDS, PIPELINES } from "./stateful.ts";

const EARLY = 1_000_000;
const LATE = 10_000_000;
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

const runs = { ...CROWDS };
for (const [name, pipeline] of Object.entries(PIPELINES)) {
  runs[name] = (tick) =>
    pipeline(flow(async ({ emit }) => {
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
