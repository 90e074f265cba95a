import { Readable } from "node:stream";
import {
  Channel,
  chunked,
  combine,
  debounce,
  distinctUntilChanged,
  drop,
  filter,
  flatMapConcat,
  flatMapLatest,
  type Flow,
  flow,
  flowOf,
  fold,
  from,
  last,
  lines,
  map,
  mapConcurrent,
  merge,
  MutableSharedFlow,
  onEach,
  range,
  take,
  zip,
} from "../../mod.ts";
import {
  channels,
  exchange,
  fanOuts,
  type Input,
  produce as generate,
  type Runs,
} from "../workloads.ts";

function produce(count: number): Flow<number> {
  return flow(async ({ emit }) => {
    for (let n = 0; n < count; n++) await emit(n);
  });
}

function fourStages(source: Flow<number>, it: Input): Promise<number> {
  return source.pipe(
    filter(it.keep),
    map(it.change),
    filter(it.keepAgain),
    map(it.changeAgain),
    fold(0, it.add),
  );
}

export const runs: Runs = {
  array: (it) => fourStages(from(it.values), it),
  producer: (it) => fourStages(produce(it.values.length), it),
  generator: (it) => fourStages(from(generate(it.values.length)), it),
  asyncMap: (it) =>
    from(it.values).pipe(map(it.changeLater), filter(it.keep), fold(0, it.add)),
  flatMap: (it) =>
    from(it.values).pipe(
      flatMapConcat((n) => flowOf(n, n + 1, n + 2)),
      fold(0, it.add),
    ),
  flatMapArray: (it) =>
    from(it.values).pipe(
      flatMapConcat((n) => from([n, n + 1, n + 2])),
      fold(0, it.add),
    ),
  mapConcurrent: (it) =>
    from(it.values).pipe(
      mapConcurrent(it.changeLater, { concurrency: 16 }),
      fold(0, it.add),
    ),
  merge(it) {
    const part = produce(it.values.length / 4);
    return merge(part, part, part, part).pipe(fold(0, it.add));
  },
  zip: ({ values, add }) =>
    zip(produce(values.length), produce(values.length)).pipe(
      fold(0, (sum, [a, b]) => add(sum, a + b)),
    ),
  zipArrays: ({ values, add }) =>
    zip(from(values), from(values)).pipe(
      fold(0, (sum, [a, b]) => add(sum, a + b)),
    ),
  zipRange: ({ values, add }) =>
    zip(from(values), range(0, values.length)).pipe(
      fold(0, (sum, [a, b]) => add(sum, a + b)),
    ),
  combine: ({ values }) =>
    combine(produce(values.length / 2), produce(values.length / 2)).pipe(
      map(([a, b]) => a + b),
      last(),
    ),
  latest: (it) =>
    produce(it.values.length).pipe(
      flatMapLatest((n) => flowOf(n, n + 1)),
      last(),
    ),
  chunked: (it) =>
    from(it.values).pipe(
      chunked(100),
      fold(0, (sum, chunk) => it.add(sum, chunk[99])),
    ),
  debounce: (it) => produce(it.values.length).pipe(debounce(1000), last()),
  lines: (it) =>
    from(it.bytes).pipe(
      lines(),
      fold(0, (sum, line) => it.add(sum, line.length)),
    ),
  jsonLines: (it) =>
    from<Uint8Array>(Readable.from(it.json)).pipe(
      lines(),
      map((line) => JSON.parse(line)),
      fold(0, (sum, { id }) => it.add(sum, id)),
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
      sum = await flowOf(n, n + 1, n + 2).pipe(
        map(it.change),
        fold(sum, it.add),
      );
    }
    return sum;
  },
  ...channels((count, capacity, tasks) => {
    const channel = new Channel<number>({ capacity });
    return exchange(tasks, async () => {
      for (let n = 0; n < count; n++) await channel.send(n);
    }, async () => {
      let sum = 0;
      for (let n = 0; n < count; n++) sum += await channel.receive();
      return sum;
    });
  }),
  ...fanOuts(async (subscribers, events) => {
    const shared = new MutableSharedFlow<number>({ extraBuffer: 64 });
    const controller = new AbortController();
    const { signal } = controller;
    let sum = 0;
    const ends = Array.from(
      { length: subscribers },
      () => shared.collect((n) => sum += n, { signal }),
    );
    const all = shared.pipe(take(events), last());
    for (let n = 0; n < events; n++) await shared.emit(n);
    await all;
    controller.abort();
    await Promise.allSettled(ends);
    return sum;
  }),
  mixed: (it) =>
    from(it.values).pipe(
      map((n) => ({ n })),
      filter(({ n }) => it.keep(n)),
      onEach(({ n }) => it.change(n)),
      map(({ n }) => `${n}`),
      distinctUntilChanged(),
      filter((text) => text !== "11"),
      drop(2),
      map(Number),
      take(500),
      fold(0, it.add),
    ),
};
