/** Checks the floors, which are set for Deno. */
import {
  type BenchJson,
  type Miss,
  missedFloors,
  resultsByRuntime,
} from "./results.ts";

/** Times the benchmarks whose names match a pattern. */
export type Measure = (pattern: string) => BenchJson;

function missesOf(runs: BenchJson[]): Miss[] {
  return [...resultsByRuntime(runs)]
    .filter(([runtime]) => runtime.startsWith("Deno"))
    .flatMap(([, results]) => missedFloors(results));
}

/**
 * Gives a sentence for each floor that is missed. One run can be a third off, so
 * with `measure`, a miss counts only if a second measurement has it too.
 */
export function checkFloors(runs: BenchJson[], measure?: Measure): string[] {
  const misses = missesOf(runs).flatMap((miss) => {
    if (!measure) return [miss];
    return missesOf([measure(`^${miss.name}: (flow|${miss.peer})$`)]);
  });
  return misses.map(({ sentence }) => sentence);
}
