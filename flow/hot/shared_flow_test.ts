import { test } from "node:test";
import { assertEquals } from "@std/assert";
import * as lib from "@coldflow/flow";
import {
  type Flow,
  flowOf,
  MutableSharedFlow,
  MutableStateFlow,
  take,
  toArray,
} from "@coldflow/flow";
import { inFakeTime } from "../../tests/support/harness.ts";

test("asSharedFlow() gives the same values, and nothing to write with", async () => {
  const bus = new MutableSharedFlow<number>({ replay: 1 });
  const view = bus.asSharedFlow();
  bus.tryEmit(1);
  assertEquals(view.replayCache, [1]);
  assertEquals(await view.pipe(lib.first()), 1);
  assertEquals(
    ["emit", "tryEmit", "resetReplayCache"].filter((name) => name in view),
    [],
  );
  assertEquals(Reflect.set(view, "replayCache", []), false);
  assertEquals(Reflect.ownKeys(view), []);
});

test("SharedFlow and StateFlow are types only, as users have no way to construct them", () => {
  assertEquals(["SharedFlow", "StateFlow"].filter((name) => name in lib), []);
});

type Chain = (source: Flow<number>) => Flow<unknown>;

const CHAINS: Record<string, Chain> = {
  map: lib.map((n) => Promise.resolve(n * 2)),
  filter: lib.filter((n) => n % 2 === 0),
  scan: lib.scan(0, (sum, n) => sum + n),
  drop: lib.drop(2),
  pairwise: lib.pairwise(),
  onStart: lib.onStart(({ emit }) => emit(-1)),
  retry: lib.retry(1),
  buffer: lib.buffer(1),
  conflate: lib.conflate(),
  chunked: lib.chunked(9, { timeout: 25 }),
  batched: lib.batched(2),
  debounce: lib.debounce(3),
  sample: lib.sample(23),
  throttle: lib.throttle(15),
  timeout: lib.timeout(50),
  mapConcurrent: lib.mapConcurrent((n) => n, { concurrency: 2 }),
  flatMapMerge: lib.flatMapMerge((n) => [n, n], { concurrency: 2 }),
  flatMapLatest: lib.flatMapLatest((n) => [n]),
  share: lib.share(),
  merge: (source) => lib.merge(source, source),
  zip: (source) => lib.zip(source, source),
  combine: (source) => lib.combine(source, flowOf("a")),
  race: (source) => lib.race(source, lib.timer(99)),
  withLatestFrom: (source) => source.pipe(lib.withLatestFrom(flowOf("a"))),
  "for await": (source) =>
    lib.from(async function* () {
      yield* source;
    }),
};

for (const [name, chain] of Object.entries(CHAINS)) {
  test(`${name} treats a hot flow like a cold one, and unsubscribes`, () =>
    inFakeTime(async () => {
      const read = (source: Flow<number>) =>
        source.pipe(chain, take(4), toArray());
      const ticks = lib.interval(10).pipe(lib.map((n) => n + 1));
      const expected = await read(lib.concat(flowOf(0), ticks));
      const bus = new MutableSharedFlow<number>({ replay: 1 });
      const state = new MutableStateFlow(0);
      bus.tryEmit(0);
      await lib.scope(async (app) => {
        const feed = app.launch((job) =>
          ticks.collect((n) => bus.emit(state.value = n, job), job)
        );
        assertEquals(await Promise.all([read(bus), read(state)]), [
          expected,
          expected,
        ]);
        feed.cancel();
      });
      assertEquals(
        [bus.subscriptionCount.value, state.subscriptionCount.value],
        [0, 0],
      );
    }));
}
