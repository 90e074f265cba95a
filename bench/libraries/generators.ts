/** Async generators, with the helpers that their users write. */
import { Readable } from "node:stream";
import {
  channels,
  exchange,
  type Input,
  produce,
  type Runs,
} from "../workloads.ts";

type Source<T> = AsyncIterable<T> | Iterable<T>;

async function* filter<T>(
  source: Source<T>,
  keep: (value: T) => boolean,
): AsyncGenerator<T> {
  for await (const value of source) if (keep(value)) yield value;
}

async function* map<T, R>(
  source: Source<T>,
  change: (value: T) => R | Promise<R>,
): AsyncGenerator<R> {
  for await (const value of source) yield change(value);
}

async function* flatMap<T, R>(
  source: Source<T>,
  expand: (value: T) => Source<R>,
): AsyncGenerator<R> {
  for await (const value of source) yield* expand(value);
}

async function* of<T>(...values: T[]): AsyncGenerator<T> {
  for (const value of values) yield value;
}

async function* each<T>(values: T[]): AsyncGenerator<T> {
  for (const value of values) yield value;
}

async function* zip<T>(
  a: AsyncIterator<T>,
  b: AsyncIterator<T>,
): AsyncGenerator<[T, T]> {
  while (true) {
    const left = await a.next();
    const right = await b.next();
    if (left.done || right.done) return;
    yield [left.value, right.value];
  }
}

async function* chunked<T>(
  source: Source<T>,
  size: number,
): AsyncGenerator<T[]> {
  let chunk: T[] = [];
  for await (const value of source) {
    if (chunk.push(value) < size) continue;
    yield chunk;
    chunk = [];
  }
  if (chunk.length > 0) yield chunk;
}

async function* lines(source: Source<Uint8Array>): AsyncGenerator<string> {
  const decoder = new TextDecoder();
  let rest = "";
  for await (const bytes of source) {
    const parts = (rest + decoder.decode(bytes, { stream: true })).split(
      /\r?\n/,
    );
    rest = parts.pop()!;
    for (const line of parts) yield line;
  }
  if (rest) yield rest;
}

async function fold<T>(
  source: Source<T>,
  sum: number,
  add: (sum: number, value: T) => number,
): Promise<number> {
  for await (const value of source) sum = add(sum, value);
  return sum;
}

function fourStages(source: Source<number>, it: Input): Promise<number> {
  return fold(
    map(
      filter(map(filter(source, it.keep), it.change), it.keepAgain),
      it.changeAgain,
    ),
    0,
    it.add,
  );
}

/** A bounded queue that is read through an async generator. */
function queue<T>(
  capacity: number,
): { send(value: T): Promise<void>; values: AsyncGenerator<T> } {
  const items: T[] = [];
  const senders: (() => void)[] = [];
  let wake: (() => void) | undefined;
  async function* read(): AsyncGenerator<T> {
    while (true) {
      if (items.length === 0) {
        await new Promise<void>((resolve) => wake = resolve);
      }
      senders.shift()?.();
      yield items.shift()!;
    }
  }
  async function send(value: T): Promise<void> {
    items.push(value);
    wake?.();
    wake = undefined;
    if (items.length > capacity) {
      await new Promise<void>((resolve) => senders.push(resolve));
    }
  }
  return { send, values: read() };
}

export const runs: Runs = {
  array: (it) => fourStages(it.values, it),
  producer: (it) => fourStages(produce(it.values.length), it),
  generator: (it) => fourStages(produce(it.values.length), it),
  asyncMap: (it) =>
    fold(filter(map(it.values, it.changeLater), it.keep), 0, it.add),
  flatMap: (it) =>
    fold(flatMap(it.values, (n) => of(n, n + 1, n + 2)), 0, it.add),
  flatMapArray: (it) =>
    fold(flatMap(it.values, (n) => [n, n + 1, n + 2]), 0, it.add),
  zip: ({ values, add }) =>
    fold(
      zip(produce(values.length), produce(values.length)),
      0,
      (sum, [a, b]) => add(sum, a + b),
    ),
  zipArrays: ({ values, add }) =>
    fold(zip(each(values), each(values)), 0, (sum, [a, b]) => add(sum, a + b)),
  zipRange: ({ values, add }) =>
    fold(
      zip(each(values), produce(values.length)),
      0,
      (sum, [a, b]) => add(sum, a + b),
    ),
  chunked: (it) =>
    fold(chunked(it.values, 100), 0, (sum, chunk) => it.add(sum, chunk[99])),
  lines: (it) =>
    fold(lines(it.bytes), 0, (sum, line) => it.add(sum, line.length)),
  jsonLines: (it) =>
    fold(
      lines(Readable.from(it.json)),
      0,
      (sum, line) => it.add(sum, JSON.parse(line).id),
    ),
  forAwait: (it) => fold(map(filter(it.values, it.keep), it.change), 0, it.add),
  async short(it) {
    let sum = 0;
    for (const n of it.values) {
      sum = await fold(map([n, n + 1, n + 2], it.change), sum, it.add);
    }
    return sum;
  },
  ...channels((count, capacity, tasks) => {
    const { send, values } = queue<number>(capacity);
    return exchange(tasks, async () => {
      for (let n = 0; n < count; n++) await send(n);
    }, async () => {
      let sum = 0;
      for (let n = 0; n < count; n++) sum += (await values.next()).value;
      return sum;
    });
  }),
  mixed(it) {
    const kept = filter(map(it.values, (n) => ({ n })), ({ n }) => it.keep(n));
    return fold(
      map(
        filter(map(kept, ({ n }) => `${n}`), (text) => text !== "11"),
        Number,
      ),
      0,
      it.add,
    );
  },
};
