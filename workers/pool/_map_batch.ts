import {
  type Disconnection,
  disconnectionError,
  notify,
  type Port,
  postValues,
} from "../ports/_port.ts";
import type { Outcome, Reply } from "../ports/_protocol.ts";
import { unpackError } from "../values/_errors.ts";
import { gather } from "../values/_snapshot.ts";
import {
  cannotSendInput,
  type MapItem,
  type MapSettings,
} from "./_map_item.ts";
import type { PoolJob } from "./_pool_job.ts";
import type { PoolWorker } from "./_pool_worker.ts";

/** What has happened to a batch since its last report. */
export interface BatchReport {
  /** The items that have got a result, and those results. */
  readonly done?: {
    readonly items: MapItem[];
    readonly results: unknown[];
    readonly ms: number;
    readonly bytes: number;
  };
  /** The items that the worker has not started, and will not. */
  readonly returned?: MapItem[];
  readonly failure?: { readonly error: unknown } | undefined;
  readonly isOver: boolean;
}

/** The caller's side of one batch of a `pool.map`. */
export class MapBatch implements PoolJob {
  readonly kind = "batch";
  readonly name: string;
  readonly worker: PoolWorker;
  hasTransferred = false;
  /** The items that the worker may still run, in order. */
  readonly items: MapItem[];
  /** Whether its worker has given inputs back, and so takes no batch ahead. */
  isSlow = false;
  readonly #isSettled: boolean;
  readonly #isSentAhead: boolean;
  readonly #report: (batch: MapBatch, report: BatchReport) => void;
  #id = 0;
  /** The worker's port, while the batch waits for the answer to its `ping`. */
  #pinged: Port | undefined;
  #isCancelled = false;

  constructor(
    settings: MapSettings,
    items: MapItem[],
    worker: PoolWorker,
    report: (batch: MapBatch, report: BatchReport) => void,
  ) {
    this.name = settings.name;
    this.#isSettled = settings.isSettled;
    this.items = items;
    this.worker = worker;
    this.#isSentAhead = worker.load.batch > 0;
    this.#report = report;
  }

  /** Whether a batch may be sent to wait behind this one. */
  get canBeFollowed(): boolean {
    return !this.isSlow && !this.#pinged;
  }

  cancel(): void {
    this.#isCancelled = true;
    this.worker.cancel(this.#id);
  }

  send(port: Port, id: number): boolean {
    const { input, error } = this.items[0];
    this.#id = id;
    if (!input) {
      this.#refuse(error!);
      return false;
    }
    if (input.hasMoved || input.transferables.length === 0) {
      return this.#post(port, this.items);
    }
    // The only copy of a large buffer is about to be moved. If the worker turns
    // out to be dead before that, the input can still go to another.
    this.#pinged = port;
    notify(port, { coldflow: "ping", id });
    return true;
  }

  receive(reply: Reply): void {
    if (reply.coldflow === "end") return;
    if (this.#pinged) return this.#onPingAnswered(this.#pinged);
    const items = this.items.splice(0, reply.values.length);
    const results = this.#isSettled
      ? items.map((item, i) => item.settled(reply.values[i] as Outcome))
      : reply.values;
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

  #onPingAnswered(port: Port): void {
    this.#pinged = undefined;
    if (this.worker.state === "ending") return;
    const isSent = this.#post(port, this.#isCancelled ? [] : this.items);
    if (!isSent) this.worker.withdraw(this.#id);
  }

  #post(port: Port, items: MapItem[]): boolean {
    const { values, transferables } = gather(items.map((it) => it.input!));
    try {
      postValues(port, {
        coldflow: "call",
        id: this.#id,
        name: this.name,
        inputs: values,
        mode: this.#isSettled ? "settled" : "map",
        isSentAhead: this.#isSentAhead,
      }, transferables);
    } catch (cause) {
      this.#refuse(cannotSendInput(this.name, cause));
      return false;
    }
    this.hasTransferred = transferables.length > 0;
    return true;
  }

  /** Fails the call whose input cannot be sent. Among several, it is found by trying each. */
  #refuse(error: Error): void {
    const { items } = this;
    if (items.length !== 1) {
      for (const item of items) item.goesAlone = true;
      this.requeue();
    } else if (this.#isSettled) {
      const results = [items[0].rejected(error)];
      const done = { items, results, ms: 0, bytes: 0 };
      this.#report(this, { done, isOver: true });
    } else this.#report(this, { failure: { error }, isOver: true });
  }
}
