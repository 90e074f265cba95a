/**
 * Sets a CPU-bound stage on one thread against the same on two workers.
 *
 * Usage: `deno run -R bench/workers.ts`
 */
import { connectFlows } from "../flow/worker.ts";
import { type Flow, fold, merge } from "../mod.ts";
import { race, round } from "./measure.ts";
import { handlers } from "./primes.ts";

const BLOCKS = 200;

const workers = [0, 1].map(() =>
  new Worker(new URL("./primes_worker.ts", import.meta.url), { type: "module" })
);
const local = handlers.primes({ start: 0, end: BLOCKS, step: 1 });
const split = merge(
  ...workers.map((worker, start) =>
    connectFlows<typeof handlers>(worker).primes({
      start,
      end: BLOCKS,
      step: 2,
    })
  ),
);

const totals = new Set<number>();
const total = (counts: Flow<number>) => async (): Promise<void> =>
  void totals.add(await counts.pipe(fold(0, (sum, n) => sum + n)));
const [one, two] = await race([total(local), total(split)], 7);
for (const worker of workers) worker.terminate();
if (totals.size !== 1) throw new Error(`The results differ: ${[...totals]}`);
console.log(
  `One thread: ${round(one)} ms. Two workers: ${round(two)} ms, ${
    (one / two).toFixed(2)
  } times as fast.`,
);
