import { MAX_BATCH_BYTES, MAX_BATCH_MS } from "../ports/_protocol.ts";

/** How long a batch should run: long enough that its two messages cost little. */
const TARGET_BATCH_MS = 4;

/** How many values a collection may read ahead, if they are quick and small. */
const MAX_READ_AHEAD = 4096;

/** How much a batch still counts in the averages after the next one. */
const DECAY = 0.5;

/** Chooses the size of a collection's next batch from the cost of the last ones. */
export class BatchSizer {
  /** The most values to send in one batch. It starts at 1, and at most doubles. */
  size = 1;
  /** Whether a batch is likely to end in time, so that another may wait behind it. */
  isQuick = false;
  /** Two for each worker, one that is being filled, and one being emitted. */
  readonly #batchesAhead: number;
  readonly #maxSize: number;
  #count = 0;
  #ms = 0;
  #bytes = 0;

  constructor(workerCount: number) {
    this.#batchesAhead = 2 * workerCount + 2;
    this.#maxSize = Math.floor(MAX_READ_AHEAD / this.#batchesAhead);
  }

  /** How many values the collection may hold. */
  get readAhead(): number {
    return this.size * this.#batchesAhead;
  }

  /** Learns that `count` calls took `ms`, and that their results have `bytes`. */
  record(count: number, ms: number, bytes: number): void {
    if (count === 0) return;
    // After a batch that went over a limit, those before it are no guide.
    this.isQuick = ms < MAX_BATCH_MS && bytes < MAX_BATCH_BYTES;
    const weight = this.isQuick ? DECAY : 0;
    this.#count = this.#count * weight + count;
    this.#ms = this.#ms * weight + ms;
    this.#bytes = this.#bytes * weight + bytes;
    const size = Math.min(
      this.#count * TARGET_BATCH_MS / this.#ms,
      this.#count * MAX_BATCH_BYTES / 2 / this.#bytes,
      Math.max(this.size, 2 * count),
      this.#maxSize,
    );
    this.size = Math.max(Math.floor(size), 1);
  }
}
