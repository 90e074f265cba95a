/**
 * What `yieldEvery({ ms: 10 })` costs in Chromium, over a million values that take
 * 5 µs each, and how many long tasks the page has with and without it.
 *
 * Usage: `node bench/programs/busy_page.ts`
 */
import { bundle } from "../../tests/packaging/bundle.ts";
import { runInChromium } from "../../tests/runtimes/chromium.ts";
import { printHeader, printRow, round } from "../markdown.ts";
import { median } from "../median.ts";

interface Sample {
  readonly ms: number;
  readonly longTasks: number;
}

const PAGE = `
  import { delay, fold, map, range, yieldEvery } from "@coldflow/flow";

  let rounds = 1000;
  function work(n) {
    for (let i = 0; i < rounds; i++) n = Math.imul(n ^ i, 0x01000193);
    return n;
  }

  async function measure(source) {
    let longTasks = 0;
    await delay(100);
    const observer = new PerformanceObserver((list) => longTasks += list.getEntries().length);
    observer.observe({ type: "longtask" });
    const start = performance.now();
    const result = await source.pipe(map(work), fold(0, (a, b) => a ^ b));
    const ms = performance.now() - start;
    await delay(100);
    observer.disconnect();
    return { ms, longTasks, result };
  }

  export default async function () {
    // Set the work so that 100,000 values take 500 ms.
    for (let n = 0; n < 2; n++) {
      rounds = Math.round(rounds * 500 / (await measure(range(0, 100_000))).ms);
    }
    const values = range(0, 1_000_000);
    const samples = { without: [], with: [] };
    for (let n = 0; n < 3; n++) {
      const plain = await measure(values);
      const yielding = await measure(values.pipe(yieldEvery({ ms: 10 })));
      if (plain.result !== yielding.result) throw new Error("The results differ");
      samples.without.push(plain);
      samples.with.push(yielding);
    }
    return samples;
  }
`;

const samples = await runInChromium(await bundle(PAGE)) as Record<
  string,
  Sample[]
>;
printHeader(["yieldEvery", "Milliseconds", "Long tasks in three runs"]);
for (const [name, runs] of Object.entries(samples)) {
  const longTasks = runs.reduce((sum, it) => sum + it.longTasks, 0);
  printRow([name, round(median(runs.map(({ ms }) => ms))), `${longTasks}`]);
}
