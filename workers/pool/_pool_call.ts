import { noop } from "../../_core/step.ts";
import type { Task } from "../../_core/task.ts";
import type { CancelListener } from "../../_core/token.ts";
import {
  type Disconnection,
  disconnectionError,
  type Port,
  postValues,
} from "../ports/_port.ts";
import type { Reply } from "../ports/_protocol.ts";
import { cannotSend, unpackError } from "../values/_errors.ts";
import { postAlone } from "../values/_snapshot.ts";
import type { PoolJob } from "./_pool_job.ts";
import type { PoolWorker } from "./_pool_worker.ts";
import type { Scheduler, Work } from "./_scheduler.ts";

/** One `pool.call`. The worker sees it as a batch with one input. */
export class PoolCall implements Work, PoolJob, CancelListener {
  readonly kind = "batch";
  readonly demand = 1;
  readonly waitingFor = "a worker";
  readonly name: string;
  hasTransferred = false;
  readonly #scheduler: Scheduler;
  readonly #input: unknown;
  readonly #task: Task;
  #worker: PoolWorker | undefined;
  #id = 0;
  #result: unknown;
  #resolve: (result: unknown) => void = noop;

  constructor(scheduler: Scheduler, name: string, input: unknown, task: Task) {
    this.#scheduler = scheduler;
    this.name = name;
    this.#input = input;
    this.#task = task;
  }

  /** Resolves when the call is over. A failure is recorded in the task. */
  run(): Promise<unknown> {
    this.#task.throwIfCancelled();
    this.#scheduler.throwIfClosed("call", this.name);
    return new Promise((resolve) => {
      this.#resolve = resolve;
      this.#task.addListener(this);
      this.#scheduler.add(this);
      this.#scheduler.enqueue(this, "calls");
      this.#scheduler.dispatch();
    });
  }

  cancel(): void {
    if (this.#worker) return this.#worker.cancel(this.#id);
    this.#end();
    this.#scheduler.dispatch();
  }

  abort(error: unknown): void {
    this.#task.fail(error);
  }

  sendTo(worker: PoolWorker): void {
    // One signal can cancel many calls, and they are told one after another.
    if (this.#task.cancelled) return this.#end();
    this.#worker = worker;
    worker.send(this);
  }

  send(port: Port, id: number): boolean {
    const { name } = this;
    this.#id = id;
    try {
      postAlone(this.#input, ({ value, transferables }) => {
        this.hasTransferred = transferables.length > 0;
        postValues(port, {
          coldflow: "call",
          id,
          name,
          inputs: [value],
          mode: "call",
          isSentAhead: false,
        }, transferables);
      });
      return true;
    } catch (error) {
      this.#task.recordFailure(cannotSend(`the input of "${name}"`, error));
      this.#end();
      return false;
    }
  }

  receive(reply: Reply): void {
    if ("values" in reply && reply.values.length > 0) {
      this.#result = reply.values[0];
    }
    if (reply.coldflow !== "results") return;
    if (reply.failure) this.#task.recordFailure(unpackError(reply.failure));
    this.#end();
  }

  requeue(): void {
    this.#worker = undefined;
    this.#scheduler.enqueue(this, "retries");
  }

  abandon(reason?: Disconnection): void {
    if (reason) {
      this.#task.recordFailure(
        disconnectionError(`call "${this.name}"`, reason),
      );
    }
    this.#end();
  }

  #end(): void {
    this.#scheduler.remove(this);
    this.#resolve(this.#result);
  }
}
