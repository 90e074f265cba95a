/** The handlers that the pool's tests call on real threads. */
import { Buffer } from "node:buffer";
import { exit } from "node:process";
import { type Context, delay, flow, range } from "../../mod.ts";
import { transfer } from "../../workers/mod.ts";
import { outline, RandomValues } from "./random_values.ts";

/** What `step` does after it has counted its run. */
export type Action =
  | "return"
  | "throw"
  | "exit"
  | "crash"
  | "wait"
  | "spin"
  | "dawdle"
  | "function";

/** The cell that ends `spin`. Deno cannot terminate a worker that is in a loop. */
export const RELEASE = 0;
/** The cell that counts the cleanups of cancelled handlers. */
export const CLEANED = 1;
/** The first of the cells that count the runs of each step. */
export const RUNS = 2;

export interface Step {
  readonly memory: Int32Array;
  readonly n: number;
  readonly action: Action;
}

const reused = { n: 0 };
const scratch = new Int32Array(4);

const DEFAULT_TAGS = ["new"];
const carrier = { data: new Int32Array() };
let random = new RandomValues(0);

const wrapScratch = (n: number) => ({ n, planes: [{ data: scratch.fill(n) }] });

function spin(memory: Int32Array): void {
  while (Atomics.load(memory, RELEASE) === 0) {
    Atomics.wait(memory, RELEASE, 0, 5);
  }
}

async function waitForAbort(memory: Int32Array, context: Context) {
  try {
    await delay(Infinity, context);
  } finally {
    await delay(1);
    Atomics.add(memory, CLEANED, 1);
  }
}

function meddle(input: unknown): unknown {
  const received = outline(input);
  random.change(input);
  return [received, input, random.next()];
}

export const handlers = {
  echo: (value: unknown) => value,
  double: (n: number) => n * 2,
  later: (n: number) => Promise.resolve(n),
  bytes: (length: number) => new ArrayBuffer(length),

  reuseObject: (n: number) => Object.assign(reused, { n }),
  *emitReused(end: number) {
    for (let n = 0; n < end; n++) yield Object.assign(reused, { n });
  },
  reuseBuffer: (n: number) => scratch.fill(n).subarray(0, 1),
  wrapBuffer: (n: number) => wrapScratch(n),
  *emitWrapped(end: number) {
    for (let n = 0; n < end; n++) yield wrapScratch(n);
  },

  /** Prints the numbers below `count`, and gives no value. */
  print(count: number): never[] {
    for (let n = 0; n < count; n++) console.log(`${n}`);
    return [];
  },
  printErrorsAndFail(count: number): never {
    for (let n = 0; n < count; n++) console.error(`${n}`);
    throw new Error("printed");
  },

  moveBack: (port: MessagePort) => transfer(port, [port]),
  visit: (rows: { visits: number }[]) => rows.map((row) => ++row.visits),
  sort: (view: Int32Array) => view.sort(),
  tagged: (id: number) => ({ id, tags: DEFAULT_TAGS }),
  reuseMoved(n: number) {
    carrier.data = Int32Array.of(n);
    return n % 3 ? carrier : transfer(carrier, [carrier.data.buffer]);
  },
  moveBackLater: (bytes: Uint8Array) =>
    Promise.resolve(transfer(bytes, [bytes.buffer])),
  encode(text: string): Uint8Array {
    const bytes = Buffer.from(text);
    return transfer(bytes, [bytes.buffer]);
  },

  reseed: (seed: number) => void (random = new RandomValues(seed)),
  /** Says what it got, and changes that. Its results share and reuse their parts. */
  meddle: (input: unknown) => meddle(input),
  meddleLater: (input: unknown) => Promise.resolve().then(() => meddle(input)),
  /** Like `meddle`, but some calls fail, at once or later. */
  meddleOrFail(input: unknown): unknown {
    const result = meddle(input);
    if (Array.isArray(input)) throw new RangeError(outline(input));
    if (input instanceof Map) return Promise.reject(input.size);
    return input instanceof Set ? Symbol() : result;
  },
  outline: (input: unknown) => outline(input),
  random: () => random.next(),
  emitRandom: (seed: number) => new RandomValues(seed).take(100),

  step({ memory, n, action }: Step, context: Context): unknown {
    Atomics.add(memory, RUNS + n, 1);
    if (action === "throw") throw new RangeError(`step ${n}`);
    if (action === "exit") exit(3);
    if (action === "wait") return waitForAbort(memory, context);
    if (action === "function") return () => {};
    if (action === "spin") spin(memory);
    if (action === "dawdle") Atomics.wait(memory, RELEASE, 0, 20);
    if (action !== "crash") return n;
    setTimeout(() => {
      throw new Error("crashed");
    });
    return new Promise(() => {});
  },

  /** Returns, and then keeps the thread until it is released, and exits. */
  exitAfterReturning(memory: Int32Array): void {
    setTimeout(() => {
      Atomics.add(memory, RUNS, 1);
      spin(memory);
      exit(3);
    });
  },

  badCleanup: (memory: Int32Array, context: Context) => {
    Atomics.add(memory, RUNS, 1);
    return delay(Infinity, context).finally(() => {
      throw new Error("cleanup failed");
    });
  },

  /** Moves the buffer back. `kept` tells whether it really left. */
  increment(bytes: Uint8Array): Uint8Array {
    bytes[0]++;
    return last = transfer(bytes, [bytes.buffer]);
  },
  kept: () => last.length,
  *buffers(count: number) {
    for (let n = 0; n < count; n++) {
      const bytes = Uint8Array.of(n);
      yield last = transfer(bytes, [bytes.buffer]);
    }
  },

  upTo: (end: number) => range(0, end),
  ticks: (memory: Int32Array) =>
    flow<number>(async ({ emit, signal }) => {
      await emit(1);
      await waitForAbort(memory, { signal });
    }),
  *stuck(memory: Int32Array) {
    yield 1;
    Atomics.add(memory, RUNS, 1);
    spin(memory);
  },
  *lastWords() {
    yield 1;
    exit(3);
  },
};

let last: Uint8Array = new Uint8Array();
