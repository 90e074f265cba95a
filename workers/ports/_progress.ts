import { createSharedMemory } from "../_host.ts";

export type JobKind = "flow" | "batch";

/** The cells with the id of the last request of each kind that has started. */
const LAST_STARTED = { flow: 0, batch: 1 } as const;
/** The cell with the id of the batch whose handler has the thread, or 0. */
const RUNNING = 2;
/** In a `LAST_STARTED` cell, it means that nothing more may start. */
const SEALED = -1n;

/**
 * What a worker has started, in memory that its pool can read even while the
 * worker is busy, or after it has died. Requests that it had not started can
 * then go to another worker, with no risk that they run twice.
 */
export class Progress {
  readonly memory: SharedArrayBuffer;
  readonly #cells: BigInt64Array;

  /** Returns nothing on a host that has no shared memory. */
  static create(): Progress | undefined {
    const memory = createSharedMemory(3 * BigInt64Array.BYTES_PER_ELEMENT);
    return memory && new Progress(memory);
  }

  constructor(memory: SharedArrayBuffer) {
    this.memory = memory;
    this.#cells = new BigInt64Array(memory);
  }

  /** For the worker: records that a request starts, unless `seal` came first. */
  tryStart(kind: JobKind, id: number): boolean {
    const cell = LAST_STARTED[kind];
    const last = Atomics.load(this.#cells, cell);
    return last !== SEALED &&
      Atomics.compareExchange(this.#cells, cell, last, BigInt(id)) === last;
  }

  /** For the pool: lets nothing more start, and returns the last ids that did. */
  seal(): Record<JobKind, number> {
    const seal = (cell: number): number =>
      Number(Atomics.exchange(this.#cells, cell, SEALED));
    return { flow: seal(LAST_STARTED.flow), batch: seal(LAST_STARTED.batch) };
  }

  /** The id of the batch whose handler is running synchronous code, or 0. */
  get runningBatch(): number {
    return Number(Atomics.load(this.#cells, RUNNING));
  }

  set runningBatch(id: number) {
    Atomics.store(this.#cells, RUNNING, BigInt(id));
  }
}
