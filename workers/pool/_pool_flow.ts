import { DEFAULT_CAPACITY } from "../../flow/_buffered.ts";
import { RemoteFlow } from "../ports/_remote_flow.ts";
import type { PoolJob } from "./_pool_job.ts";
import type { PoolWorker } from "./_pool_worker.ts";
import type { Scheduler, Work } from "./_scheduler.ts";

/** One collection of a `pool.flow`. */
export class PoolFlow extends RemoteFlow implements Work, PoolJob {
  readonly demand = 1;
  readonly #scheduler: Scheduler;
  #worker: PoolWorker | undefined;

  constructor(scheduler: Scheduler, name: string, input: unknown) {
    super(name, input, DEFAULT_CAPACITY);
    this.#scheduler = scheduler;
  }

  sendTo(worker: PoolWorker): void {
    this.#worker = worker;
    worker.send(this);
  }

  requeue(): void {
    this.#worker = undefined;
    this.#scheduler.enqueue(this, "flows");
  }

  abort(error: unknown): void {
    this.recordFailure(error);
    this.cancel();
  }

  protected start(): void {
    this.#scheduler.add(this);
    this.#scheduler.enqueue(this, "flows");
    this.#scheduler.dispatch();
  }

  protected cancel(): void {
    if (this.#worker) return this.#worker.cancel(this.id);
    this.end();
    this.#scheduler.dispatch();
  }

  protected override end(): void {
    this.#scheduler.remove(this);
    super.end();
  }
}
