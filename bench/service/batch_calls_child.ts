/** Runs the workloads of `batch_calls.ts` with the library that its argument names. */
import process from "node:process";
import { setImmediate } from "node:timers/promises";
import DataLoader from "dataloader";
import { batchCalls } from "../../service/mod.ts";
import { answerParent } from "../child.ts";

export interface Workload {
  readonly style: keyof typeof STYLES;
  readonly calls: number;
  /** How many calls are made together. */
  readonly width: number;
  /** The most items in a batch. */
  readonly size: number;
}

export interface Answer {
  readonly ns: number;
  readonly result: { readonly sum: number; readonly batches: number };
}

type Load = (id: number) => Promise<number>;
type LoadMany = (ids: readonly number[]) => Promise<number[]>;

const LIBRARIES: Record<string, (run: LoadMany, size: number) => Load> = {
  batchCalls: (run, size) =>
    batchCalls<number, number>(run, { size, concurrency: Infinity }),
  dataloader(run, size) {
    const loader = new DataLoader(run, { cache: false, maxBatchSize: size });
    return (id) => loader.load(id);
  },
};

const total = (values: number[]): number => values.reduce((a, b) => a + b, 0);

function loadRange(load: Load, first: number, count: number) {
  const pending: Promise<number>[] = [];
  for (let id = first; id < first + count; id++) pending.push(load(id));
  return Promise.all(pending).then(total);
}

/** The ways to make calls. Each returns the sum of their results. */
const STYLES = {
  /** Many calls at once, and the next ones when all are done. */
  async burst(load: Load, calls: number, width: number): Promise<number> {
    let sum = 0;
    for (let id = 0; id < calls; id += width) {
      sum += await loadRange(load, id, width);
    }
    return sum;
  },
  /** Many callers, each of which awaits one call at a time. */
  loops(load: Load, calls: number, width: number): Promise<number> {
    return Promise.all(Array.from({ length: width }, async (_, first) => {
      let sum = 0;
      for (let id = first; id < calls; id += width) sum += await load(id);
      return sum;
    })).then(total);
  },
  /** A few calls after each event, as a server makes them. */
  async turns(load: Load, calls: number, width: number): Promise<number> {
    let sum = 0;
    for (let id = 0; id < calls; id += width) {
      await setImmediate();
      sum += await loadRange(load, id, width);
    }
    return sum;
  },
};

answerParent(
  async ({ style, calls, width, size }: Workload): Promise<Answer> => {
    let batches = 0;
    const load = LIBRARIES[process.argv[2]]((ids) => {
      batches++;
      return Promise.resolve(ids.map((id) => id * 2));
    }, size);
    const start = performance.now();
    const sum = await STYLES[style](load, calls, width);
    const ns = (performance.now() - start) * 1e6 / calls;
    return { ns, result: { sum, batches } };
  },
);
