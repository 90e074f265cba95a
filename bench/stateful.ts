/** What the memory benchmark runs: all that holds state from value to value. */
import { PassThrough } from "node:stream";
import * as lib from "../mod.ts";
import type { Flow, Operator } from "../mod.ts";

type Pipeline = (source: Flow<number>) => Promise<unknown>;

const silent = lib.flow<never>((ctx) => lib.delay(Infinity, ctx));
const constant = lib.concat(lib.flowOf(0), silent);
const later = (n: number): Promise<number> => Promise.resolve(n);
const soon = (n: number): Flow<number> =>
  lib.flow(({ emit }) => later(n).then(emit));

function through(operator: Operator<number, unknown>): Pipeline {
  return (source) => source.pipe(operator).collect();
}

/** For a flow that its silent partner keeps open: stops it with the source. */
function beside(join: Operator<number, unknown>): Pipeline {
  return (source) => {
    const controller = new AbortController();
    const ending = source.pipe(lib.onCompletion(() => controller.abort()));
    return join(ending).pipe(lib.takeUntil(controller.signal)).collect();
  };
}

/** Collects a hot flow, which never ends by itself, for as long as its source runs. */
function hot(
  share: (source: Flow<number>, scope: lib.Scope) => Flow<unknown>,
): Pipeline {
  return async (source) => {
    await using scope = lib.createScope();
    await beside((ending) => share(ending, scope))(source);
  };
}

export const PIPELINES: Record<string, Pipeline> = {
  transform: through(lib.transform((n, { emit }) => emit(n))),
  scan: through(lib.scan(0, (sum, n) => sum ^ n)),
  runningReduce: through(lib.runningReduce((sum, n) => sum ^ n)),
  distinctUntilChanged: through(lib.distinctUntilChanged()),
  distinctUntilChangedBy: through(lib.distinctUntilChangedBy((n) => n >> 1)),
  pairwise: through(lib.pairwise()),
  windowed: through(lib.windowed(8)),
  lines: through((source) =>
    source.pipe(lib.map((n) => n % 3 ? "some text" : "\n"), lib.lines())
  ),
  flatMapConcat: through(lib.flatMapConcat(soon)),
  takeUntil: through(lib.takeUntil(silent)),
  dropUntil: through(lib.dropUntil(silent)),
  buffer: through(lib.buffer()),
  conflate: through(lib.conflate()),
  mapConcurrent: through(lib.mapConcurrent(later, { concurrency: 16 })),
  flatMapMerge: through(lib.flatMapMerge(soon, { concurrency: 16 })),
  flatMapLatest: through(lib.flatMapLatest(() => constant.pipe(lib.take(1)))),
  mapLatest: through(lib.mapLatest(later)),
  transformLatest: through(lib.transformLatest((n, { emit }) => emit(n))),
  collectLatest: (source) => source.pipe(lib.collectLatest(later)),
  flatMapFirst: through(lib.flatMapFirst(soon)),
  withLatestFrom: through(lib.withLatestFrom(constant)),
  groupBy: through(lib.groupBy((n) => n % 100, (group) => group)),
  "groupBy of ever new keys, with idleTimeout": through((source) =>
    source.pipe(
      lib.yieldEvery(10_000),
      lib.groupBy((n) => n >> 8, (group) => group, { idleTimeout: 1 }),
    )
  ),
  "mapConcurrent by key": through(
    lib.mapConcurrent(later, {
      concurrency: 16,
      key: (n) => n >> 2,
      onUndelivered: () => {},
    }),
  ),
  "flatMapMerge in order": through(
    lib.flatMapMerge(soon, { concurrency: 16, ordered: true }),
  ),
  flattenLatest: through((source) =>
    source.pipe(lib.map((n) => [n]), lib.flattenLatest())
  ),
  expand: through(lib.expand((n) => n < 0 ? [] : [-1], { concurrency: 16 })),
  settled: through(lib.map(lib.settled(later))),
  keepAlive: through(lib.keepAlive(60_000, 0)),
  "through a Node stream": through(
    lib.through(() => new PassThrough({ objectMode: true })),
  ),
  "through a web stream": through(lib.through(() => new TransformStream())),
  tee: (source) => source.pipe(lib.tee({ all: lib.count(), last: lib.last() })),
  chunkedBy: through(lib.chunkedBy((n) => n >> 4)),
  "chunked by weight": through(
    lib.chunked(100, { weight: (n) => n & 7, maxWeight: 100 }),
  ),
  chunked: through(lib.chunked(100, { timeout: 1000 })),
  batched: through(lib.batched(100)),
  debounce: through(lib.debounce(1000)),
  sample: through(lib.sample(1000)),
  timeout: through(lib.timeout(60_000)),
  throttle: through(lib.throttle(1, { trailing: true })),
  rateLimit: through(lib.rateLimit(1000, 1)),
  yieldEvery: through(lib.yieldEvery(10_000)),
  merge: beside((source) => lib.merge(source, silent)),
  combine: beside((source) => lib.combine(source, constant)),
  race: through((source) => lib.race(silent, source)),
  zip: through((source) => lib.zip(source, lib.range(0, Infinity))),
  share: through(lib.share({ replay: 8 })),
  shareIn: hot((source, scope) =>
    source.pipe(lib.shareIn(scope, { started: "lazily", replay: 8 }))
  ),
  stateIn: hot((source, scope) =>
    source.pipe(lib.stateIn(scope, { started: "lazily", initial: 0 }))
  ),
  produceIn: (source) =>
    lib.scope((scope) =>
      lib.consumeEach(source.pipe(lib.produceIn(scope)), () => {})
    ),
  broadcastIn: (source) =>
    lib.scope((scope) =>
      lib.consumeEach(
        source.pipe(lib.broadcastIn(scope, { capacity: 64 })).subscribe(),
        () => {},
      )
    ),
  async "for await"(source) {
    for await (const _ of source);
  },
};

/** Runs in which an item is something other than a value of one source. */
export const CROWDS: Record<string, (tick: () => boolean) => Promise<unknown>> =
  {
    "10,000 flows in one merge"(tick) {
      const part = lib.flow<number>(async ({ emit }) => {
        while (tick()) await emit(0);
      });
      // A collector that waits keeps all producers parked at both readings.
      return lib.merge(...Array.from({ length: 10_000 }, () => part)).collect(
        later,
      );
    },
    "100,000 jobs at a time in one scope": (tick) =>
      lib.scope(async ({ launch }) => {
        for (let more = true; more;) {
          const jobs = [];
          while (jobs.length < 100_000 && more) {
            jobs.push(launch(() => later(0)));
            more = tick();
          }
          for (const job of jobs) await job.join();
        }
      }),
    async "subscribers that come and go"(tick) {
      const state = new lib.MutableStateFlow(0);
      const shared = new lib.MutableSharedFlow<number>({ replay: 1 });
      shared.tryEmit(0);
      for (let n = 0; tick(); n++) {
        if (n % 2) await shared.pipe(lib.first());
        else state.subscribe(() => {})();
      }
    },
    async "select beside a silent channel"(tick) {
      const [quiet, busy] = [
        new lib.Channel<number>(),
        new lib.Channel<number>(),
      ];
      while (tick()) {
        const chosen = lib.select([
          lib.onReceive(quiet, later),
          lib.onReceive(busy, later),
        ]);
        busy.trySend(0);
        await chosen;
      }
    },
    retry(tick) {
      const error = new Error("Again");
      return lib.from(() => tick() ? Promise.reject(error) : []).pipe(
        lib.retry(Infinity),
      ).collect();
    },
    async "locks and a rate limiter"(tick) {
      const [mutex, limiter] = [
        new lib.Mutex(),
        new lib.RateLimiter(10_000, 1),
      ];
      const work = async (): Promise<void> => {
        while (tick()) await mutex.withLock(() => limiter.acquire());
      };
      await Promise.all([work(), work()]);
    },
    "fromAsync, again and again": (tick) =>
      lib.fromAsync(() => later(0).then((n) => [n])).pipe(
        lib.repeat(Infinity),
        lib.takeWhile(tick),
      ).collect(),
    repeat: (tick) =>
      soon(0).pipe(lib.repeat(Infinity), lib.takeWhile(tick)).collect(),
  };
