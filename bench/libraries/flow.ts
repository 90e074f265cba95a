/** This library's runs, for any copy of it. Use only what has been released. */
import { Readable } from "node:stream";
import type * as library from "../../mod.ts";
import type { Flow, WaitOptions } from "../../mod.ts";
import {
  channels,
  exchange,
  fanOuts,
  type Input,
  produce as generate,
  queueAll,
  type Run,
  type Runs,
} from "../workloads.ts";

type Library = typeof library;

/** What every terminal and wait is given: nothing, a signal, or a timeout's scope. */
export const MODES = ["none", "signal", "timeout"] as const;
export type Mode = typeof MODES[number];

export function flowRuns(lib: Library, mode: Mode): Runs {
  if (mode === "none") return runsWith(lib, undefined);
  const inMode = (name: keyof Runs): Run => (it) => {
    const run = (options: WaitOptions): ReturnType<Run> =>
      runsWith(lib, options)[name]!(it);
    return mode === "signal"
      ? run({ signal: new AbortController().signal })
      : lib.withTimeout(60_000, run);
  };
  const names = Object.keys(runsWith(lib, undefined)) as (keyof Runs)[];
  return Object.fromEntries(names.map((name) => [name, inMode(name)]));
}

/** `source` through eight `map` stages. */
export function eightMaps(
  { map }: Library,
  source: Flow<number>,
  change: (n: number) => number | Promise<number>,
): Flow<number> {
  for (let i = 0; i < 8; i++) source = source.pipe(map(change));
  return source;
}

function runsWith(lib: Library, options: WaitOptions | undefined): Runs {
  const { filter, flowOf, fold, from, last, lines, map, take, zip } = lib;

  function produce(count: number): Flow<number> {
    return lib.flow(async ({ emit }) => {
      for (let n = 0; n < count; n++) await emit(n);
    });
  }

  function fourStages(source: Flow<number>, it: Input): Promise<number> {
    return source.pipe(
      filter(it.keep),
      map(it.change),
      filter(it.keepAgain),
      map(it.changeAgain),
      fold(0, it.add, options),
    );
  }

  return {
    array: (it) => fourStages(from(it.values), it),
    producer: (it) => fourStages(produce(it.values.length), it),
    generator: (it) => fourStages(from(generate(it.values.length)), it),
    asyncMap: (it) =>
      from(it.values).pipe(
        map(it.changeLater),
        filter(it.keep),
        fold(0, it.add, options),
      ),
    flatMap: (it) =>
      from(it.values).pipe(
        lib.flatMapConcat((n) => flowOf(n, n + 1, n + 2)),
        fold(0, it.add, options),
      ),
    flatMapArray: (it) =>
      from(it.values).pipe(
        lib.flatMapConcat((n) => from([n, n + 1, n + 2])),
        fold(0, it.add, options),
      ),
    mapConcurrent: (it) =>
      from(it.values).pipe(
        lib.mapConcurrent(it.changeLater, { concurrency: 16 }),
        fold(0, it.add, options),
      ),
    merge(it) {
      const part = produce(it.values.length / 4);
      return lib.merge(part, part, part, part).pipe(fold(0, it.add, options));
    },
    zip: ({ values, add }) =>
      zip(produce(values.length), produce(values.length)).pipe(
        fold(0, (sum, [a, b]) => add(sum, a + b), options),
      ),
    zipArrays: ({ values, add }) =>
      zip(from(values), from(values)).pipe(
        fold(0, (sum, [a, b]) => add(sum, a + b), options),
      ),
    zipRange: ({ values, add }) =>
      zip(from(values), lib.range(0, values.length)).pipe(
        fold(0, (sum, [a, b]) => add(sum, a + b), options),
      ),
    combine: ({ values }) =>
      lib.combine(produce(values.length / 2), produce(values.length / 2)).pipe(
        map(([a, b]) => a + b),
        last(options),
      ),
    latest: (it) =>
      produce(it.values.length).pipe(
        lib.flatMapLatest((n) => flowOf(n, n + 1)),
        last(options),
      ),
    chunked: (it) =>
      from(it.values).pipe(
        lib.chunked(100),
        fold(0, (sum, chunk) => it.add(sum, chunk[99]), options),
      ),
    debounce: (it) =>
      produce(it.values.length).pipe(lib.debounce(1000), last(options)),
    lines: (it) =>
      from(it.bytes).pipe(
        lines(),
        fold(0, (sum, line) => it.add(sum, line.length), options),
      ),
    jsonLines: (it) =>
      from<Uint8Array>(Readable.from(it.json)).pipe(
        lines(),
        map((line) => JSON.parse(line)),
        fold(0, (sum, { id }) => it.add(sum, id), options),
      ),
    async forAwait(it) {
      let sum = 0;
      const source = from(it.values).pipe(filter(it.keep), map(it.change));
      for await (const n of source.values(options)) sum = it.add(sum, n);
      return sum;
    },
    async short(it) {
      let sum = 0;
      for (const n of it.values) {
        sum = await flowOf(n, n + 1, n + 2).pipe(
          map(it.change),
          fold(sum, it.add, options),
        );
      }
      return sum;
    },
    ...channels((count, capacity, tasks) => {
      const channel = new lib.Channel<number>({ capacity });
      return exchange(tasks, async () => {
        for (let n = 0; n < count; n++) await channel.send(n, options);
      }, async () => {
        let sum = 0;
        for (let n = 0; n < count; n++) sum += await channel.receive(options);
        return sum;
      });
    }),
    ...fanOuts(async (subscribers, events) => {
      const shared = new lib.MutableSharedFlow<number>({ extraBuffer: 64 });
      // A subscriber never ends by itself, so it has a signal in every mode.
      const controller = new AbortController();
      const { signal } = controller;
      let sum = 0;
      const ends = Array.from(
        { length: subscribers },
        () => shared.collect((n) => sum += n, { signal }),
      );
      const all = shared.pipe(take(events), last(options));
      for (let n = 0; n < events; n++) await shared.emit(n, options);
      await all;
      controller.abort();
      await Promise.allSettled(ends);
      return sum;
    }),
    withPermit(it) {
      const semaphore = new lib.Semaphore(16);
      return queueAll(it, (task) => semaphore.withPermit(task, options));
    },
    withLock(it) {
      const mutex = new lib.Mutex();
      return queueAll(it, (task) => mutex.withLock(task, options));
    },
    syncStages: (it) =>
      eightMaps(lib, from(it.values), it.change).pipe(fold(0, it.add, options)),
    asyncStages: (it) =>
      eightMaps(lib, from(it.values), it.changeLater).pipe(
        fold(0, it.add, options),
      ),
    mixed: (it) =>
      from(it.values).pipe(
        map((n) => ({ n })),
        filter(({ n }) => it.keep(n)),
        lib.onEach(({ n }) => it.change(n)),
        map(({ n }) => `${n}`),
        lib.distinctUntilChanged(),
        filter((text) => text !== "11"),
        lib.drop(2),
        map(Number),
        take(500),
        fold(0, it.add, options),
      ),
  };
}
