import { cannotSend, unpackError } from "./_errors.ts";
import type { PoolJob } from "./_job.ts";
import type { PoolWorker } from "./_pool_worker.ts";
import { type Disconnection, disconnectionError, type Port } from "./_port.ts";
import type { Reply } from "./_protocol.ts";
import { isMarked, transferablesOf } from "./_transferables.ts";

/** One value on its way through `pool.map`. */
export interface Item {
  /** Its position in the source. */
  readonly index: number;
  /** The input, and later the result. */
  value: unknown;
  /** The estimated size of `value`. */
  bytes: number;
  isDone: boolean;
}

/** What has happened to a batch since its last report. */
export interface BatchReport {
  /** The items that have got a result, and those results. */
  readonly done?: {
    readonly items: Item[];
    readonly results: unknown[];
    readonly ms: number;
    readonly bytes: number;
  };
  /** The items that the worker has not started, and will not. */
  readonly returned?: Item[];
  readonly failure?: { readonly error: unknown } | undefined;
  readonly isOver: boolean;
}

/** The caller's side of one batch of a `pool.map`. */
export class MapBatch implements PoolJob {
  readonly kind = "batch";
  readonly name: string;
  readonly worker: PoolWorker;
  readonly hasTransferred: boolean;
  /** The items that the worker may still run, in order. */
  readonly items: Item[];
  /** Whether its worker has given inputs back, and so takes no batch ahead. */
  isSlow = false;
  readonly #isSentAhead: boolean;
  readonly #report: (batch: MapBatch, report: BatchReport) => void;
  #id = 0;

  constructor(
    name: string,
    items: Item[],
    worker: PoolWorker,
    report: (batch: MapBatch, report: BatchReport) => void,
  ) {
    this.name = name;
    this.items = items;
    this.worker = worker;
    this.hasTransferred = isMarked(items[0].value);
    this.#isSentAhead = worker.load.batch > 0;
    this.#report = report;
  }

  cancel(): void {
    this.worker.cancel(this.#id);
  }

  send(port: Port, id: number): boolean {
    const { name, items } = this;
    const inputs = items.map((item) => item.value);
    this.#id = id;
    try {
      port.postMessage(
        { coldflow: "call", id, name, inputs, isSentAhead: this.#isSentAhead },
        transferablesOf(inputs),
      );
      return true;
    } catch (cause) {
      const error = cannotSend(`an input of "${name}"`, cause);
      this.#report(this, { failure: { error }, isOver: true });
      return false;
    }
  }

  receive(reply: Reply): void {
    if (reply.coldflow === "end") return;
    const results = reply.values;
    const items = this.items.splice(0, results.length);
    if (reply.coldflow === "values") {
      const done = { items, results, ms: 0, bytes: 0 };
      return this.#report(this, { done, isOver: false });
    }
    const isOver = reply.coldflow === "results";
    this.#report(this, {
      done: { items, results, ms: reply.ms, bytes: reply.bytes },
      returned: this.items.splice(isOver ? 0 : 1),
      failure: reply.failure && { error: unpackError(reply.failure) },
      isOver,
    });
  }

  requeue(): void {
    this.#report(this, { returned: this.items.splice(0), isOver: true });
  }

  abandon(reason?: Disconnection): void {
    const failure = reason &&
      { error: disconnectionError(`call "${this.name}"`, reason) };
    this.#report(this, { failure, isOver: true });
  }
}
