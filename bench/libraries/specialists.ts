/** Peers that do only one or two of the jobs, and the limit that none can pass. */
import { createInterface } from "node:readline";
import { Readable } from "node:stream";
import { Mutex } from "async-mutex";
import fastq from "fastq";
import pLimit from "p-limit";
import pMap from "p-map";
import {
  channels,
  exchange,
  fanOuts,
  produce,
  queueAll,
  type Runs,
} from "../workloads.ts";

export const pMapRuns: Runs = {
  mapConcurrent: async (it) =>
    (await pMap(it.values, it.changeLater, { concurrency: 16 })).reduce(
      it.add,
      0,
    ),
};

export const fastqRuns: Runs = {
  async mapConcurrent(it) {
    const queue = fastq.promise(it.changeLater, 16);
    const results = await Promise.all(it.values.map((n) => queue.push(n)));
    return results.reduce(it.add, 0);
  },
};

export const pLimitRuns: Runs = {
  withPermit: (it) => queueAll(it, pLimit(16)),
};

export const asyncMutexRuns: Runs = {
  withLock(it) {
    const mutex = new Mutex();
    return queueAll(it, (task) => mutex.runExclusive(task));
  },
};

export const readlineRuns: Runs = {
  async jsonLines(it) {
    const input = Readable.from(it.json);
    let sum = 0;
    for await (const line of createInterface({ input, crlfDelay: Infinity })) {
      sum = it.add(sum, JSON.parse(line).id);
    }
    return sum;
  },
};

export const eventTargetRuns: Runs = fanOuts((subscribers, events) => {
  const target = new EventTarget();
  let sum = 0;
  for (let i = 0; i < subscribers; i++) {
    target.addEventListener(
      "value",
      (event) => sum += (event as CustomEvent<number>).detail,
    );
  }
  for (let detail = 0; detail < events; detail++) {
    target.dispatchEvent(new CustomEvent("value", { detail }));
  }
  return sum;
});

/** Loops written for the one workload, with the same callbacks and awaits. */
export const loopRuns: Runs = {
  array(it) {
    let sum = 0;
    for (const value of it.values) {
      if (!it.keep(value)) continue;
      const n = it.change(value);
      if (it.keepAgain(n)) sum = it.add(sum, it.changeAgain(n));
    }
    return sum;
  },
  async producer(it) {
    const done = Promise.resolve();
    let sum = 0;
    for (let value = 0; value < it.values.length; value++) {
      await done;
      if (!it.keep(value)) continue;
      const n = it.change(value);
      if (it.keepAgain(n)) sum = it.add(sum, it.changeAgain(n));
    }
    return sum;
  },
  async generator(it) {
    let sum = 0;
    for await (const value of produce(it.values.length)) {
      if (!it.keep(value)) continue;
      const n = it.change(value);
      if (it.keepAgain(n)) sum = it.add(sum, it.changeAgain(n));
    }
    return sum;
  },
  async asyncMap(it) {
    let sum = 0;
    for (let i = 0; i < it.values.length; i++) {
      const n = await it.changeLater(it.values[i]);
      if (it.keep(n)) sum = it.add(sum, n);
    }
    return sum;
  },
  flatMap(it) {
    let sum = 0;
    for (const n of it.values) {
      for (const inner of [n, n + 1, n + 2]) sum = it.add(sum, inner);
    }
    return sum;
  },
};

/** `@std/async`, if JSR can be reached. */
export async function loadStdRuns(): Promise<Runs | undefined> {
  // A name in a variable keeps the type checker and bundlers from fetching it.
  const name = "@std/async";
  const std = await import(name).catch(() => undefined);
  return std?.Channel && {
    async mapConcurrent(it) {
      let sum = 0;
      for await (const n of std.pooledMap(16, it.values, it.changeLater)) {
        sum = it.add(sum, n);
      }
      return sum;
    },
    ...channels((count, capacity, tasks) => {
      const channel = new std.Channel({ capacity });
      return exchange(tasks, async () => {
        for (let n = 0; n < count; n++) await channel.send(n);
      }, async () => {
        let sum = 0;
        for (let n = 0; n < count; n++) sum += await channel.receive();
        return sum;
      });
    }),
  } satisfies Runs;
}
