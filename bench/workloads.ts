/** What is measured, and the floors that the library sets itself. */

/** The callbacks that a workload runs with. */
export interface Callbacks {
  keep(n: number): boolean;
  change(n: number): number;
  keepAgain(n: number): boolean;
  changeAgain(n: number): number;
  changeLater(n: number): Promise<number>;
  add(sum: number, n: number): number;
}

/** The input of one run. */
export interface Input extends Callbacks {
  /** 0, 1, 2, … */
  readonly values: number[];
  /** One line per value, as UTF-8 in chunks of 64 KiB. */
  readonly bytes: Uint8Array<ArrayBuffer>[];
  /** The same, with a JSON object `{ id, … }` on each line. */
  readonly json: Uint8Array<ArrayBuffer>[];
}

export interface Workload {
  readonly title: string;
  /** How many values, deliveries or collections one run has. */
  readonly size: number;
  /** How many stages share the cost of a monitor. */
  readonly stages?: number;
  /** The least speed-up over a peer on Deno. A report fails if one is missed. */
  readonly floors?: Readonly<Record<string, number>>;
}

/** The peers with backpressure that, like a flow, pass one value at a time. */
const ONE_AT_A_TIME = { generators: 1, IxJS: 1, "web streams": 1 };
const BACKPRESSURED = { ...ONE_AT_A_TIME, Effect: 1 };

export const WORKLOADS = {
  array: {
    title: "Array through four stages",
    size: 200_000,
    floors: { generators: 12, RxJS: 1.5, Effect: 1 },
  },
  producer: {
    title: "await emit, against a generator, through four stages",
    size: 100_000,
    floors: { generators: 4, RxJS: 2.5 },
  },
  generator: {
    title: "One async generator through four stages",
    size: 100_000,
    floors: { RxJS: 1.2 },
  },
  asyncMap: {
    title: "Async map, then filter",
    size: 100_000,
    floors: { Effect: 4 },
  },
  flatMap: {
    title: "flatMapConcat to flowOf three values",
    size: 50_000,
    floors: { generators: 10, RxJS: 3 },
  },
  flatMapArray: {
    title: "flatMapConcat to from(array) of three",
    size: 50_000,
    floors: { generators: 10, RxJS: 2.5 },
  },
  mapConcurrent: {
    title: "mapConcurrent at 16",
    size: 50_000,
    floors: { fastq: 1 },
  },
  merge: { title: "merge of four async producers", size: 100_000 },
  channel: {
    title: "Channel of 64, one to one",
    size: 100_000,
    floors: { "web streams": 4, "@std/async": 1.1 },
  },
  channelMany: { title: "Channel of 64, four to four", size: 100_000 },
  rendezvous: { title: "Channel of 0, one to one", size: 100_000 },
  rendezvousMany: { title: "Channel of 0, four to four", size: 100_000 },
  zip: {
    title: "zip of two async producers",
    size: 50_000,
    floors: BACKPRESSURED,
  },
  zipArrays: {
    title: "zip of two arrays",
    size: 50_000,
    floors: ONE_AT_A_TIME,
  },
  zipRange: {
    title: "zip of an array and a range",
    size: 50_000,
    floors: ONE_AT_A_TIME,
  },
  combine: {
    title: "combine of two async producers",
    size: 50_000,
    floors: BACKPRESSURED,
  },
  latest: {
    title: "flatMapLatest",
    size: 20_000,
    floors: { ...BACKPRESSURED, RxJS: 1 },
  },
  chunked: { title: "chunked by 100", size: 200_000, floors: ONE_AT_A_TIME },
  debounce: {
    title: "debounce of a burst",
    size: 20_000,
    floors: { ...BACKPRESSURED, RxJS: 1 },
  },
  lines: { title: "lines of UTF-8", size: 100_000, floors: BACKPRESSURED },
  jsonLines: {
    title: "JSON lines from a Node stream",
    size: 100_000,
    floors: { readline: 1.2 },
  },
  forAwait: {
    title: "for await over two stages",
    size: 100_000,
    floors: ONE_AT_A_TIME,
  },
  short: {
    title: "100,000 short collections",
    size: 100_000,
    floors: BACKPRESSURED,
  },
  fanOut1: { title: "Shared, 1 subscriber", size: 200_000 },
  fanOut10: { title: "Shared, 10 subscribers", size: 500_000 },
  fanOut100: { title: "Shared, 100 subscribers", size: 1_000_000 },
  fanOut10000: { title: "Shared, 10,000 subscribers", size: 2_000_000 },
  withPermit: { title: "withPermit, 16 tasks at a time", size: 100_000 },
  withLock: { title: "withLock", size: 20_000 },
  // These come last, so that the monitor's code has not run before the others.
  syncStages: { title: "Eight sync maps", size: 100_000, stages: 8 },
  asyncStages: { title: "Eight async maps", size: 20_000, stages: 8 },
} satisfies Record<string, Workload>;

export type WorkloadName = keyof typeof WORKLOADS;

/** One run. All libraries must give the same number for the same input. */
export type Run = (input: Input) => number | Promise<number>;

/** A library's workloads, and `mixed`, which only warms up other operators. */
export type Runs = Partial<Record<WorkloadName | "mixed", Run>>;

/** Runs `fanOut` with each number of subscribers, for `values.length` deliveries. */
export function fanOuts(
  fanOut: (subscribers: number, events: number) => number | Promise<number>,
): Runs {
  const to = (subscribers: number): Run => ({ values }) =>
    fanOut(subscribers, Math.ceil(values.length / subscribers));
  return {
    fanOut1: to(1),
    fanOut10: to(10),
    fanOut100: to(100),
    fanOut10000: to(10_000),
  };
}

/** Runs `transfer` at each capacity, with one or four tasks at each end. */
export function channels(
  transfer: (count: number, capacity: number, tasks: number) => Promise<number>,
): Runs {
  const at = (capacity: number, tasks: number): Run => ({ values }) =>
    transfer(values.length / tasks, capacity, tasks);
  return {
    channel: at(64, 1),
    channelMany: at(64, 4),
    rendezvous: at(0, 1),
    rendezvousMany: at(0, 4),
  };
}

/** Runs `tasks` senders beside as many receivers, and adds up what those return. */
export async function exchange(
  tasks: number,
  sender: () => Promise<void>,
  receiver: () => Promise<number>,
): Promise<number> {
  const [sums] = await Promise.all([
    Promise.all(Array.from({ length: tasks }, receiver)),
    Promise.all(Array.from({ length: tasks }, sender)),
  ]);
  return sums.reduce((a, b) => a + b);
}

/** Queues a task for each value at once behind `guard`, and adds up the results. */
export async function queueAll(
  it: Input,
  guard: (task: () => Promise<number>) => Promise<number>,
): Promise<number> {
  const results = it.values.map((n) => guard(() => it.changeLater(n)));
  return (await Promise.all(results)).reduce(it.add, 0);
}

/** The async producer of every library that has none of its own. */
export async function* produce(count: number): AsyncGenerator<number> {
  for (let n = 0; n < count; n++) yield n;
}
