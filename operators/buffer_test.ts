import { test } from "node:test";
import {
  buffer,
  callbackFlow,
  channelFlow,
  conflate,
  count,
  delay,
  delayEach,
  first,
  flatMapLatest,
  flatMapMerge,
  flattenMerge,
  type Flow,
  flowOf,
  groupBy,
  map,
  mapLatest,
  merge,
  onCompletion,
  type Operator,
  range,
  take,
  toArray,
  transformLatest,
} from "@coldflow/flow";
import { assertEquals, assertRejects, assertStrictEquals } from "@std/assert";
import { inFakeTime } from "../tests/support/harness.ts";
import {
  burst,
  END,
  script,
  untimed,
  watch,
} from "../tests/support/scripts.ts";

/** Sends 0 to 199 as quickly as it is allowed to. */
const numbers = range(0, 200);
const DROP_OLDEST = { overflow: "dropOldest" } as const;
const DROP_LATEST = { overflow: "dropLatest" } as const;

/** How many values get into the buffers of `pipeline` past a stalled collector. */
function capacityOf(
  pipeline: (source: Flow<number>) => Flow<unknown>,
): Promise<number> {
  return inFakeTime(async () => {
    const source = script(burst(...await numbers.pipe(toArray())));
    await pipeline(source).pipe(delayEach(10), first());
    // The collector holds one more.
    return source.released.length - 1;
  });
}

test("buffer() lets the source run ahead of the collector", () =>
  inFakeTime(async () => {
    const source = script(burst(1, 2, 3, 4, 5));
    await watch(source.pipe(buffer(2)), 100);
    assertEquals(source.released, [0, 0, 0, 100, 200]);
  }));

test("buffer() holds 64 by default, none with 0, and all with Infinity", async () => {
  assertEquals(await capacityOf(buffer()), 64);
  assertEquals(await capacityOf(buffer(0)), 0);
  assertEquals(await capacityOf(buffer(Infinity)), 199);
});

test("buffer() gives a slow collector what it holds, and then the failure", () =>
  inFakeTime(async () => {
    const error = new Error("boom");
    const source = script(burst(1, 2, 3), { error });
    assertEquals(await watch(source.pipe(buffer(10)), 100), [[0, 1], [100, 2], [
      200,
      3,
    ], [300, error]]);
  }));

test("buffer() does not let an early stop hide a failure behind its values", () =>
  inFakeTime(async () => {
    const error = new Error("boom");
    const source = script(burst(1, 2, 3), { error });
    assertEquals(await watch(source.pipe(buffer(), take(1)), 100), [[0, 1], [
      100,
      error,
    ]]);
  }));

test("buffer() cancels its source when an early stop reaches it", () =>
  inFakeTime(async () => {
    const source = script(burst(1), { end: Infinity });
    const slowToClose = source.pipe(buffer(), onCompletion(() => delay(50)));
    assertEquals(await watch(slowToClose.pipe(take(1)), 100), [[0, 1], [
      150,
      END,
    ]]);
    assertEquals(source.stopped, 100);
  }));

test("buffer() drops by its policy, and tells onUndelivered", async () => {
  for (
    const [policy, kept, dropped] of [[DROP_OLDEST, [0, 3, 4], [1, 2]], [
      DROP_LATEST,
      [0, 1, 2],
      [3, 4],
    ]] as const
  ) {
    const lost: number[] = [];
    const lossy = range(0, 5).pipe(
      buffer(2, { ...policy, onUndelivered: (n) => lost.push(n) }),
    );
    assertEquals(await lossy.pipe(toArray()), [...kept]);
    assertEquals(lost, [...dropped]);
  }
});

test("buffer() gives up what it holds in order, on an early stop or an abort", async () => {
  const lost: number[] = [];
  const source = numbers.pipe(
    buffer(2, { onUndelivered: (n) => lost.push(n) }),
  );
  await source.pipe(first());
  assertEquals(lost.splice(0), [1, 2, 3]);

  const controller = new AbortController();
  const collecting = source.collect(() => {}, { signal: controller.signal });
  controller.abort();
  await assertRejects(() => collecting);
  assertEquals(lost.sort(), [0, 1, 2, 3]);
});

test("buffer() waits for an async onUndelivered, and throws its failure", () =>
  inFakeTime(async () => {
    const error = new Error("close");
    const onUndelivered = async (): Promise<void> => {
      await delay(50);
      throw error;
    };
    const source = flowOf(1, 2).pipe(buffer(1, { onUndelivered }));
    assertEquals(await watch(source.pipe(take(1))), [[0, 1], [50, error]]);
  }));

test("buffer() stops an endless source when onUndelivered throws", async () => {
  const error = new Error("close");
  const lossy = range(0, Infinity).pipe(buffer(1, {
    ...DROP_LATEST,
    onUndelivered() {
      throw error;
    },
  }));
  assertEquals(untimed(await watch(lossy)), [0, 1, error]);
});

test("buffer() gives up each value once, even if onUndelivered throws", async () => {
  const lost: number[] = [];
  const source = numbers.pipe(buffer(1, {
    onUndelivered(n) {
      lost.push(n);
      if (n === 1) throw new Error("close");
    },
  }));
  await assertRejects(() => source.pipe(first()), Error, "close");
  assertEquals(lost, [1, 2]);
});

test("buffer() puts the collector's failure before that of onUndelivered", async () => {
  const error = new Error("collector");
  const later = new Error("close");
  const source = flowOf(1, 2).pipe(buffer(1, {
    onUndelivered() {
      throw later;
    },
  }));
  assertStrictEquals(
    await assertRejects(() => source.collect(() => Promise.reject(error))),
    error,
  );
  assertEquals(Reflect.get(error, "suppressed"), [later]);
});

test("buffer() replaces a default capacity", async () => {
  assertEquals(await capacityOf((s) => s.pipe(buffer(), buffer(3))), 3);
  assertEquals(await capacityOf((s) => s.pipe(buffer(), buffer(0))), 0);
});

test("buffer() with the default capacity adds nothing", async () => {
  assertEquals(await capacityOf((s) => s.pipe(buffer(3), buffer())), 3);
  assertEquals(await capacityOf((s) => s.pipe(buffer(), buffer())), 64);
});

test("buffer() adds given capacities up", async () => {
  assertEquals(
    await capacityOf((s) => s.pipe(buffer(2), buffer(3), buffer(4))),
    9,
  );
  assertEquals(await capacityOf((s) => s.pipe(buffer(64), buffer(1))), 65);
  assertEquals(
    await capacityOf((s) => s.pipe(buffer(Infinity), buffer(1))),
    199,
  );
});

test("buffer() with a dropping policy replaces what came before", async () => {
  assertEquals(
    await numbers.pipe(buffer(50), buffer(2, DROP_OLDEST), toArray()),
    [0, 198, 199],
  );
  assertEquals(
    await numbers.pipe(conflate(), buffer(2, DROP_LATEST), toArray()),
    [0, 1, 2],
  );
});

test("buffer() after a dropping policy keeps it, and widens its buffer", async () => {
  assertEquals(await numbers.pipe(conflate(), buffer(2), toArray()), [
    0,
    197,
    198,
    199,
  ]);
  assertEquals(
    await numbers.pipe(buffer(undefined, DROP_OLDEST), buffer(0), toArray()),
    [0, 199],
  );
});

test("buffer() calls each onUndelivered that it fused, even after one throws", async () => {
  const calls: string[] = [];
  const fused = flowOf(1, 2).pipe(
    buffer(1, {
      onUndelivered(n) {
        calls.push(`first ${n}`);
        throw new Error("close");
      },
    }),
    buffer(1, { onUndelivered: (n) => calls.push(`second ${n}`) }),
  );
  await assertRejects(() => fused.pipe(first()), Error, "close");
  assertEquals(calls, ["first 2", "second 2"]);
});

test("buffer() does not fuse across another operator", async () => {
  // The value in the hands of `map` is the sixth.
  assertEquals(
    await capacityOf((s) => s.pipe(buffer(2), map((n) => n), buffer(3))),
    6,
  );
});

test("buffer() leaves the flow that it fused with as it was", async () => {
  const base = numbers.pipe(buffer(2));
  assertEquals(await base.pipe(conflate(), toArray()), [0, 199]);
  assertEquals(await base.pipe(count()), 200);
});

const one = { concurrency: 1 };
const fusing: Record<string, Operator<number>> = {
  channelFlow: (source) =>
    channelFlow(({ send, signal }) =>
      source.collect((n) => send(n), { signal })
    ),
  callbackFlow: (source) =>
    callbackFlow(async ({ send, close, signal }) => {
      await source.collect((n) => send(n), { signal });
      close();
    }),
  merge: (source) => merge(source),
  flatMapMerge: (source) => flowOf(0).pipe(flatMapMerge(() => source, one)),
  flattenMerge: (source) => flowOf(source).pipe(flattenMerge(one)),
  flatMapLatest: (source) => flowOf(0).pipe(flatMapLatest(() => source)),
  transformLatest: (source) =>
    flowOf(0).pipe(transformLatest((_, { emitAll }) => emitAll(source))),
  groupBy: (source) => flowOf(0).pipe(groupBy((n) => n, () => source)),
};

for (const [name, wrap] of Object.entries(fusing)) {
  test(`buffer() replaces the 64 places of ${name}()`, async () => {
    assertEquals(await capacityOf(wrap), 64);
    assertEquals(await capacityOf((s) => wrap(s).pipe(buffer(3))), 3);
    assertEquals(await capacityOf((s) => wrap(s).pipe(buffer(0))), 0);
  });
}

test("buffer() replaces the 64 places of mapLatest()", () =>
  inFakeTime(async () => {
    // A result that finds no place is superseded, except for the last.
    const results = numbers.pipe(mapLatest((n) => n));
    assertEquals(await results.pipe(delayEach(1), count()), 1 + 64 + 1);
    assertEquals(untimed(await watch(results.pipe(buffer(3)), 1)), [
      0,
      1,
      2,
      3,
      199,
      END,
    ]);
  }));
