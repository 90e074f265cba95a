export function median(samples: number[]): number {
  return samples.toSorted((a, b) => a - b)[samples.length >> 1];
}

/** A shorter sample would mostly time the garbage that the last library left. */
const SAMPLE_MS = 100;

/** The mean milliseconds that `run` takes, repeated to fill one sample. */
export async function time(run: () => unknown): Promise<number> {
  const start = performance.now();
  for (let runs = 1;; runs++) {
    await run();
    const elapsed = performance.now() - start;
    if (elapsed >= SAMPLE_MS) return elapsed / runs;
  }
}

/**
 * The median milliseconds of each run. They take turns, so that a slow spell of
 * the machine falls on all alike, and a first round is thrown away.
 */
export async function race(
  runs: (() => unknown)[],
  rounds: number,
): Promise<number[]> {
  const samples = runs.map((): number[] => []);
  for (let round = 0; round <= rounds; round++) {
    for (const [i, run] of runs.entries()) {
      await new Promise((resolve) => setTimeout(resolve));
      const ms = await time(run);
      if (round > 0) samples[i].push(ms);
    }
  }
  return samples.map(median);
}

export function printRow(cells: string[]): void {
  console.log(`| ${cells.join(" | ")} |`);
}

export function printHeader(cells: string[]): void {
  printRow(cells);
  printRow(cells.map(() => "---"));
}

/** Three digits at most, and no exponent. */
export function round(value: number): string {
  return Number(value.toPrecision(value < 100 ? 2 : 3)).toLocaleString("en");
}
