/** The CPU-bound stage of the worker benchmark. */
import { type Flow, map, range } from "../mod.ts";

const BLOCK = 20_000;

function countPrimes(block: number): number {
  let count = 0;
  for (let n = Math.max(2, block * BLOCK); n < (block + 1) * BLOCK; n++) {
    let divisor = 2;
    while (divisor * divisor <= n && n % divisor !== 0) divisor++;
    if (divisor * divisor > n) count++;
  }
  return count;
}

export const handlers = {
  /** The number of primes in every `step`th block of numbers. */
  primes: (
    { start, end, step }: { start: number; end: number; step: number },
  ): Flow<number> => range(start, end, step).pipe(map(countPrimes)),
};
