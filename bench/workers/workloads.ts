/** The same jobs for our pool, Piscina, Tinypool and one thread. */
import { deepStrictEqual } from "node:assert";
import { Piscina } from "piscina";
import { Tinypool } from "tinypool";
import { from, map, range, toArray } from "../../mod.ts";
import { transfer } from "../../workers/mod.ts";
import { pool, WORKERS } from "./pool.ts";
import { digest, type Order } from "./tasks.ts";

export const OURS = "@coldflow/flow";
const IS_DENO = "Deno" in globalThis;
const MEGABYTE = 1 << 20;

export interface Workload {
  readonly name: string;
  /** Each library's way to do the job. All give the same results. */
  readonly contestants: Record<string, () => Promise<unknown[]> | unknown[]>;
}

/** What Piscina and Tinypool have in common. */
interface Peer {
  run(input: unknown, options: object): Promise<unknown>;
}

const locate = (file: string): URL => new URL(file, import.meta.url);
const threads = { minThreads: WORKERS, maxThreads: WORKERS };

const peers = {
  Piscina: new Piscina({
    filename: locate("./piscina_worker.ts").href,
    // With its default, Piscina at times throws "Unexpected message" on Deno.
    atomics: IS_DENO ? "disabled" : "sync",
    ...threads,
  }),
  Tinypool: new Tinypool({
    filename: locate("./tinypool_worker.ts").href,
    ...threads,
  }),
};

export async function closePools(): Promise<void> {
  await Promise.all([
    pool.close(),
    peers.Piscina.destroy(),
    peers.Tinypool.destroy(),
  ]);
}

function forEachPeer(
  job: (peer: Peer) => Promise<unknown[]>,
): Workload["contestants"] {
  return {
    Piscina: () => job(peers.Piscina),
    Tinypool: () => job(peers.Tinypool),
  };
}

function jsonLines(count: number, rounds: number): string[] {
  return Array.from({ length: count }, (_, id) =>
    JSON.stringify({
      id,
      user: { name: `user ${id}`, tags: ["a", "b", "c"] },
      text: `line ${id} `.padEnd(100, "lorem ipsum "),
      rounds,
    }));
}

function digestOn(peer: Peer, line: string): Promise<number> {
  return peer.run(line, { name: "digest" }) as Promise<number>;
}

/** `rounds` sets the cost of one task. "One thread" shows what that cost is. */
function mapping(cost: string, count: number, rounds: number): Workload {
  const lines = jsonLines(count, rounds);
  return {
    name: `${count} tasks of about ${cost}`,
    contestants: {
      [OURS]: () => from(lines).pipe(pool.map("digest"), toArray()),
      ...forEachPeer((peer) =>
        Promise.all(lines.map((line) => digestOn(peer, line)))
      ),
      "One thread": () => lines.map(digest),
    },
  };
}

function mappingObjects(count: number): Workload {
  const orders = Array.from({ length: count }, (_, id): Order => ({
    id,
    user: { name: `user ${id}`, tags: ["a", "b", "c"] },
    price: id / 4,
    quantity: id % 5,
  }));
  return {
    name: `${count} small objects in and out`,
    contestants: {
      [OURS]: () => from(orders).pipe(pool.map("invoice"), toArray()),
      ...forEachPeer((peer) =>
        Promise.all(orders.map((it) => peer.run(it, { name: "invoice" })))
      ),
    },
  };
}

/** Runs `call` for each input, with `lanes` calls under way. */
async function inLanes<T>(
  inputs: readonly T[],
  lanes: number,
  call: (input: T) => Promise<number>,
): Promise<number[]> {
  const results: number[] = [];
  const entries = inputs.entries();
  await Promise.all(Array.from({ length: lanes }, async () => {
    for (const [index, input] of entries) results[index] = await call(input);
  }));
  return results;
}

function calling(how: string, count: number, lanes: number): Workload {
  const lines = jsonLines(count, 1);
  return {
    name: `${count} single calls, ${how}`,
    contestants: {
      [OURS]: () => inLanes(lines, lanes, (line) => pool.call("digest", line)),
      ...forEachPeer((peer) =>
        inLanes(lines, lanes, (line) => digestOn(peer, line))
      ),
    },
  };
}

function moving(count: number): Workload {
  const numbers = Array.from({ length: count }, (_, n) => n);
  const bufferFor = (n: number): Uint8Array =>
    new Uint8Array(MEGABYTE).fill(n, 0, 1);
  return {
    name: `${count} buffers of 1 MB, moved there and back`,
    contestants: {
      [OURS]: () =>
        inLanes(numbers, 3 * WORKERS, async (n) => {
          const bytes = bufferFor(n);
          return (await pool.call("touch", transfer(bytes, [bytes.buffer])))[0];
        }),
      [`${OURS}, with pool.map`]: () =>
        range(0, count).pipe(
          map(bufferFor),
          map((bytes) => transfer(bytes, [bytes.buffer])),
          pool.map("touch"),
          map((bytes) => bytes[0]),
          toArray(),
        ),
      ...forEachPeer((peer) =>
        inLanes(numbers, 3 * WORKERS, async (n) => {
          const bytes = bufferFor(n);
          const options = { name: "touch", transferList: [bytes.buffer] };
          return (await peer.run(bytes, options) as Uint8Array)[0];
        })
      ),
    },
  };
}

export const workloads: Workload[] = [
  mapping("4 µs", 20_000, 20),
  mapping("70 µs", 4_000, 450),
  mapping("7 ms", 60, 45_000),
  mappingObjects(20_000),
  calling("one after another", 2_000, 1),
  calling("all at once", 2_000, 2_000),
  // The peers need `worker_threads`, which on Deno is very slow with typed arrays.
  ...IS_DENO ? [] : [moving(300)],
];

/** Runs each job once, which also starts the workers, and compares the results. */
export async function checkResults(): Promise<void> {
  for (const { name, contestants } of workloads) {
    const expected = await contestants[OURS]();
    for (const [library, job] of Object.entries(contestants)) {
      deepStrictEqual(await job(), expected, `${library} differs in "${name}"`);
    }
  }
}
