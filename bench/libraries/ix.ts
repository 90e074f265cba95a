import {
  type AsyncIterableX,
  combineLatest,
  from,
  last,
  merge,
  of,
  reduce,
  zip,
} from "ix/asynciterable";
import {
  buffer,
  concatMap,
  distinctUntilChanged,
  filter,
  map,
  skip,
  switchMap,
  take,
  tap,
} from "ix/asynciterable/operators";
import { type Input, produce, type Runs } from "../workloads.ts";

function fold<T>(
  source: AsyncIterable<T>,
  callback: (sum: number, value: T) => number,
  seed = 0,
): Promise<number> {
  return reduce(source, { callback, seed });
}

function fourStages(
  source: AsyncIterableX<number>,
  it: Input,
): Promise<number> {
  return fold(
    source.pipe(
      filter(it.keep),
      map(it.change),
      filter(it.keepAgain),
      map(it.changeAgain),
    ),
    it.add,
  );
}

export const runs: Runs = {
  array: (it) => fourStages(from(it.values), it),
  producer: (it) => fourStages(from(produce(it.values.length)), it),
  asyncMap: (it) =>
    fold(from(it.values).pipe(map(it.changeLater), filter(it.keep)), it.add),
  flatMap: (it) =>
    fold(from(it.values).pipe(concatMap((n) => of(n, n + 1, n + 2))), it.add),
  merge(it) {
    const part = () => produce(it.values.length / 4);
    return fold(merge(part(), part(), part(), part()), it.add);
  },
  zip: ({ values, add }) =>
    fold(
      zip(produce(values.length), produce(values.length)),
      (sum, [a, b]) => add(sum, a + b),
    ),
  zipArrays: ({ values, add }) =>
    fold(zip(from(values), from(values)), (sum, [a, b]) => add(sum, a + b)),
  combine: async ({ values }) =>
    (await last(
      combineLatest(produce(values.length / 2), produce(values.length / 2))
        .pipe(map(([a, b]) => a + b)),
    ))!,
  latest: async (it) =>
    (await last(
      from(produce(it.values.length)).pipe(switchMap((n) => of(n, n + 1))),
    ))!,
  chunked: (it) =>
    fold(
      from(it.values).pipe(buffer(100)),
      (sum, chunk) => it.add(sum, chunk[99]),
    ),
  async forAwait(it) {
    let sum = 0;
    for await (
      const n of from(it.values).pipe(filter(it.keep), map(it.change))
    ) sum = it.add(sum, n);
    return sum;
  },
  async short(it) {
    let sum = 0;
    for (const n of it.values) {
      sum = await fold(of(n, n + 1, n + 2).pipe(map(it.change)), it.add, sum);
    }
    return sum;
  },
  mixed: (it) =>
    fold(
      from(it.values).pipe(
        map((n) => ({ n })),
        filter(({ n }) => it.keep(n)),
        tap(({ n }) => it.change(n)),
        map(({ n }) => `${n}`),
        distinctUntilChanged(),
        filter((text) => text !== "11"),
        skip(2),
        map((text) => Number(text)),
        take(500),
      ),
      it.add,
    ),
};
