import {
  bufferCount,
  combineLatest,
  concatMap,
  debounceTime,
  distinctUntilChanged,
  filter,
  from,
  lastValueFrom,
  map,
  merge,
  mergeMap,
  type Observable,
  of,
  range,
  reduce,
  skip,
  Subject,
  switchMap,
  take,
  tap,
  zip,
} from "rxjs";
import { fanOuts, type Input, produce, type Runs } from "../workloads.ts";

function fourStages(source: Observable<number>, it: Input): Promise<number> {
  return lastValueFrom(
    source.pipe(
      filter(it.keep),
      map(it.change),
      filter(it.keepAgain),
      map(it.changeAgain),
      reduce(it.add, 0),
    ),
  );
}

export const runs: Runs = {
  array: (it) => fourStages(from(it.values), it),
  producer: (it) => fourStages(from(produce(it.values.length)), it),
  generator: (it) => fourStages(from(produce(it.values.length)), it),
  asyncMap: (it) =>
    lastValueFrom(
      from(it.values).pipe(
        concatMap(it.changeLater),
        filter(it.keep),
        reduce(it.add, 0),
      ),
    ),
  flatMap: (it) =>
    lastValueFrom(
      from(it.values).pipe(
        concatMap((n) => of(n, n + 1, n + 2)),
        reduce(it.add, 0),
      ),
    ),
  flatMapArray: (it) =>
    lastValueFrom(
      from(it.values).pipe(
        concatMap((n) => from([n, n + 1, n + 2])),
        reduce(it.add, 0),
      ),
    ),
  mapConcurrent: (it) =>
    lastValueFrom(
      from(it.values).pipe(mergeMap(it.changeLater, 16), reduce(it.add, 0)),
    ),
  merge(it) {
    const part = () => produce(it.values.length / 4);
    return lastValueFrom(
      merge(part(), part(), part(), part()).pipe(reduce(it.add, 0)),
    );
  },
  zip: ({ values, add }) =>
    lastValueFrom(
      zip(produce(values.length), produce(values.length)).pipe(
        reduce((sum, [a, b]) => add(sum, a + b), 0),
      ),
    ),
  zipArrays: ({ values, add }) =>
    lastValueFrom(
      zip(from(values), from(values)).pipe(
        reduce((sum, [a, b]) => add(sum, a + b), 0),
      ),
    ),
  zipRange: ({ values, add }) =>
    lastValueFrom(
      zip(from(values), range(0, values.length)).pipe(
        reduce((sum, [a, b]) => add(sum, a + b), 0),
      ),
    ),
  combine: ({ values }) =>
    lastValueFrom(
      combineLatest([produce(values.length / 2), produce(values.length / 2)])
        .pipe(map(([a, b]) => a + b)),
    ),
  latest: (it) =>
    lastValueFrom(
      from(produce(it.values.length)).pipe(switchMap((n) => of(n, n + 1))),
    ),
  chunked: (it) =>
    lastValueFrom(
      from(it.values).pipe(
        bufferCount(100),
        reduce((sum, chunk) => it.add(sum, chunk[99]), 0),
      ),
    ),
  debounce: (it) =>
    lastValueFrom(from(produce(it.values.length)).pipe(debounceTime(1000))),
  async short(it) {
    let sum = 0;
    for (const n of it.values) {
      sum = await lastValueFrom(
        of(n, n + 1, n + 2).pipe(map(it.change), reduce(it.add, sum)),
      );
    }
    return sum;
  },
  ...fanOuts((subscribers, events) => {
    const subject = new Subject<number>();
    let sum = 0;
    for (let i = 0; i < subscribers; i++) subject.subscribe((n) => sum += n);
    for (let n = 0; n < events; n++) subject.next(n);
    subject.complete();
    return sum;
  }),
  mixed: (it) =>
    lastValueFrom(
      from(it.values).pipe(
        map((n) => ({ n })),
        filter(({ n }) => it.keep(n)),
        tap(({ n }) => it.change(n)),
        map(({ n }) => `${n}`),
        distinctUntilChanged(),
        filter((text) => text !== "11"),
        skip(2),
        map(Number),
      ).pipe(take(500), reduce(it.add, 0)),
    ),
};
