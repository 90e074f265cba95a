import { Effect, Option, Stream } from "effect";
import { type Input, produce, type Runs } from "../workloads.ts";

function producer(count: number): Stream.Stream<number, unknown> {
  return Stream.fromAsyncIterable(produce(count), (error) => error);
}

function fold<T>(
  source: Stream.Stream<T, unknown>,
  add: (sum: number, value: T) => number,
  initial = 0,
): Promise<number> {
  return Effect.runPromise(Stream.runFold(source, () => initial, add));
}

function last(source: Stream.Stream<number, unknown>): Promise<number> {
  return Effect.runPromise(Stream.runLast(source)).then(Option.getOrThrow);
}

function fourStages(
  source: Stream.Stream<number, unknown>,
  it: Input,
): Promise<number> {
  return fold(
    source.pipe(
      Stream.filter(it.keep),
      Stream.map(it.change),
      Stream.filter(it.keepAgain),
      Stream.map(it.changeAgain),
    ),
    it.add,
  );
}

export const runs: Runs = {
  array: (it) => fourStages(Stream.fromIterable(it.values), it),
  producer: (it) => fourStages(producer(it.values.length), it),
  generator: (it) => fourStages(producer(it.values.length), it),
  asyncMap: (it) =>
    fold(
      Stream.fromIterable(it.values).pipe(
        Stream.mapEffect((n) => Effect.promise(() => it.changeLater(n))),
        Stream.filter(it.keep),
      ),
      it.add,
    ),
  flatMap: (it) =>
    fold(
      Stream.fromIterable(it.values).pipe(
        Stream.flatMap((n) => Stream.make(n, n + 1, n + 2)),
      ),
      it.add,
    ),
  flatMapArray: (it) =>
    fold(
      Stream.fromIterable(it.values).pipe(
        Stream.flatMap((n) => Stream.fromIterable([n, n + 1, n + 2])),
      ),
      it.add,
    ),
  mapConcurrent: (it) =>
    fold(
      Stream.fromIterable(it.values).pipe(
        Stream.mapEffect((n) => Effect.promise(() => it.changeLater(n)), {
          concurrency: 16,
        }),
      ),
      it.add,
    ),
  merge(it) {
    const parts = Array.from(
      { length: 4 },
      () => producer(it.values.length / 4),
    );
    return fold(Stream.mergeAll(parts, { concurrency: 4 }), it.add);
  },
  zip: ({ values, add }) =>
    fold(
      Stream.zip(producer(values.length), producer(values.length)),
      (sum, [a, b]) => add(sum, a + b),
    ),
  zipArrays: ({ values, add }) =>
    fold(
      Stream.zip(Stream.fromIterable(values), Stream.fromIterable(values)),
      (sum, [a, b]) => add(sum, a + b),
    ),
  zipRange: ({ values, add }) =>
    fold(
      Stream.zip(
        Stream.fromIterable(values),
        Stream.range(0, values.length - 1),
      ),
      (sum, [a, b]) => add(sum, a + b),
    ),
  combine: ({ values }) =>
    last(
      Stream.zipLatestWith(
        producer(values.length / 2),
        producer(values.length / 2),
        (a, b) => a + b,
      ),
    ),
  latest: (it) =>
    last(
      producer(it.values.length).pipe(
        Stream.switchMap((n) => Stream.make(n, n + 1)),
      ),
    ),
  chunked: (it) =>
    fold(
      Stream.fromIterable(it.values).pipe(Stream.grouped(100)),
      (sum, chunk) => it.add(sum, chunk[99]),
    ),
  debounce: (it) =>
    last(producer(it.values.length).pipe(Stream.debounce(1000))),
  lines: (it) =>
    fold(
      Stream.fromIterable(it.bytes).pipe(
        Stream.decodeText(),
        Stream.splitLines,
      ),
      (sum, line) => it.add(sum, line.length),
    ),
  async forAwait(it) {
    const source = Stream.fromIterable(it.values).pipe(
      Stream.filter(it.keep),
      Stream.map(it.change),
    );
    let sum = 0;
    for await (const n of Stream.toAsyncIterable(source)) sum = it.add(sum, n);
    return sum;
  },
  async short(it) {
    let sum = 0;
    for (const n of it.values) {
      sum = await fold(
        Stream.make(n, n + 1, n + 2).pipe(Stream.map(it.change)),
        it.add,
        sum,
      );
    }
    return sum;
  },
  mixed: (it) =>
    fold(
      Stream.fromIterable(it.values).pipe(
        Stream.map((n) => ({ n })),
        Stream.filter(({ n }) => it.keep(n)),
        Stream.tap(({ n }) => Effect.sync(() => it.change(n))),
        Stream.map(({ n }) => `${n}`),
        Stream.changes,
        Stream.filter((text) => text !== "11"),
        Stream.drop(2),
        Stream.map((text) => Number(text)),
        Stream.take(500),
      ),
      it.add,
    ),
};
