import { test } from "node:test";
import { assertEquals, assertRejects } from "@std/assert";
import {
  concat,
  createScope,
  delay,
  flatMapConcat,
  type Flow,
  flowOf,
  from,
  map,
  onEach,
  range,
  timer,
  zip,
} from "@coldflow/flow";
import { collectGarbage } from "../tests/support/gc.ts";
import { settle } from "../tests/support/harness.ts";

type Reader = (source: Flow<unknown>, signal: AbortSignal) => Promise<unknown>;

const later = () => Promise.resolve(0);

const PAUSING: Record<string, Reader> = {
  map: (source, signal) =>
    source.pipe(map(later)).collect(undefined, { signal }),
  onEach: (source, signal) =>
    source.pipe(onEach(later)).collect(undefined, { signal }),
  async "for await"(source, signal) {
    const values = source.values({ signal });
    while (!await values.next().then(({ done }) => done));
  },
  zip: (source, signal) =>
    zip(range(0, Infinity).pipe(onEach(later)), source).collect(undefined, {
      signal,
    }),
};

for (const [name, read] of Object.entries(PAUSING)) {
  test(`a pause of ${name} lets go of the source that it has resumed`, async () => {
    const values: WeakRef<object>[] = [];
    const page = () =>
      Array.from({ length: 9 }, () => {
        const value = {};
        values.push(new WeakRef(value));
        return value;
      });
    const source = concat(flowOf(1).pipe(flatMapConcat(page)), timer(Infinity));
    await using scope = createScope();
    scope.launch(({ signal }) => read(source, signal));
    await settle();
    await collectGarbage();
    assertEquals(values.length, 9);
    // A collector that scans the stack may keep the last by chance.
    assertEquals(values.slice(0, -1).filter((it) => it.deref()), []);
  });
}

test("map lets go of its input while its callback's promise is pending", async () => {
  const inputs: WeakRef<object>[] = [];
  const make = () => {
    const input = {};
    inputs.push(new WeakRef(input));
    return input;
  };
  await using scope = createScope();
  const waiting = range(0, 1).pipe(
    map(make),
    map((_, ctx) => delay(Infinity, ctx)),
  );
  for (let n = 0; n < 9; n++) {
    scope.launch((ctx) => waiting.collect(undefined, ctx));
  }
  await collectGarbage();
  assertEquals(
    inputs.slice(0, -1).map((it) => it.deref()),
    Array(8).fill(undefined),
  );
});

test("a failure passes any number of stages that have paused", async () => {
  const pages = (left: number): Flow<number> =>
    left === 0 ? flowOf(1) : from(later()).pipe(
      flatMapConcat(() => pages(left - 1)),
      map((n) => Promise.resolve(n)),
    );
  await assertRejects(
    () => pages(20_000).collect(() => Promise.reject(new Error("Mine"))),
    Error,
    "Mine",
  );
});

test("any number of iterators can each pull from the one before", async () => {
  const iterators = [range(0, Infinity).values()];
  await iterators[0].next();
  for (let n = 0; n < 5000; n++) {
    const before = iterators[n];
    const pull = (k: number) => k && before.next().then(({ value }) => value!);
    iterators.push(range(0, Infinity).pipe(map(pull)).values());
    await iterators[n + 1].next();
  }
  assertEquals((await iterators.at(-1)!.next()).value, 1);
  await Promise.all(iterators.map((it) => it.return!()));
});
