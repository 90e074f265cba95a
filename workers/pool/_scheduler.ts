import { now } from "../../_core/clock.ts";
import { type Link, List } from "../../_core/list.ts";
import { noop } from "../../_core/step.ts";
import { warnOnce } from "../../_core/warn.ts";
import { crashedWith, type Disconnection } from "../ports/_port.ts";
import { PoolWorker, type WorkerOwner } from "./_pool_worker.ts";

/** A call or a collection that needs workers. */
export interface Work {
  /** How many workers it could use now. It is above 0 while the work is queued. */
  readonly demand: number;
  /** Sends its next job. If it has another, it puts itself back in the queue. */
  sendTo(worker: PoolWorker): void;
  /** A busy worker that should get its next job now, so as not to wait for it. */
  workerToSendAhead?(): PoolWorker | undefined;
  /** Cancels the work, and has it fail with `error`. */
  abort(error: unknown): void;
}

/** `retries` are calls that a dead worker had not started. They go before `calls`. */
type QueueName = "flows" | "retries" | "calls";

/** After a worker could not start, a busy pool waits this many ms to try another. */
const RETRY_START_MS = 5000;

/** Starts the workers of a pool when they are needed, and gives them work in turn. */
export class Scheduler implements WorkerOwner {
  readonly size: number;
  readonly #spawn: () => unknown;
  readonly #grace: number;
  readonly #workers = new Set<PoolWorker>();
  /** All work that has not ended, with its place in a queue if it has had one. */
  readonly #work = new Map<Work, Link<Work> | undefined>();
  readonly #queues: Record<QueueName, List<Work>> = {
    flows: new List(),
    retries: new List(),
    calls: new List(),
  };
  /** Why the last worker could not start, if work has failed for that reason. */
  #reportedFailure: string | undefined;
  /** The same, if the work has gone to other workers. It is yet to be printed. */
  #unreportedFailure: string | undefined;
  /** The most workers to have. It is below `size` after one could not start. */
  #limit: number;
  #retryStartAt = 0;
  #isDispatching = false;
  #closing: Promise<void> | undefined;
  #onClosed = noop;

  constructor(spawn: () => unknown, size: number, grace: number) {
    this.#spawn = spawn;
    this.size = this.#limit = size;
    this.#grace = grace;
  }

  /** @throws {Error} If the pool is closed. `action` is named in the message. */
  throwIfClosed(action: string, name: string): void {
    if (!this.#closing) return;
    throw new Error(`Cannot ${action} "${name}": the pool is closed`);
  }

  /** Until `remove` is called, closing the pool aborts this work. */
  add(work: Work): void {
    if (this.#work.size === 0) this.#limit = this.size;
    this.#work.set(work, undefined);
  }

  remove(work: Work): void {
    this.dequeue(work);
    this.#work.delete(work);
  }

  /** Puts work at the end of a queue, unless it is in one. Call `dispatch` next. */
  enqueue(work: Work, queue: QueueName): void {
    if (this.#work.get(work)?.isLinked) return;
    if (this.#limit < this.size && now() >= this.#retryStartAt) {
      this.#limit = this.size;
    }
    this.#work.set(work, this.#queues[queue].add(work));
  }

  dequeue(work: Work): void {
    this.#work.get(work)?.unlink();
  }

  /** Sends all the work that can be sent now, and starts workers for the rest. */
  dispatch(): void {
    // Sending and spawning run the user's code, which may use the pool.
    if (this.#isDispatching) return;
    this.#isDispatching = true;
    try {
      while (this.#sendFlow() || this.#sendCalls() || this.#startWorker());
    } finally {
      this.#isDispatching = false;
    }
    const isWorkWaiting = this.#hasDemandAbove(0);
    for (const worker of this.#workers) {
      if (worker.hasReplied || this.#closing) this.#warnOfFailedStart();
      worker.keepProcessAlive(isWorkWaiting || worker.jobCount > 0);
      if (this.#closing && worker.jobCount === 0) {
        worker.terminate({ why: "the pool is closed" });
      }
    }
    if (this.#workers.size === 0) this.#onClosed();
  }

  close(): Promise<void> {
    if (this.#closing) return this.#closing;
    this.#closing = new Promise((resolve) => this.#onClosed = resolve);
    const all = [...this.#work.keys()];
    for (const work of all) this.dequeue(work);
    for (const work of all) {
      if (!this.#work.has(work)) continue;
      work.abort(new DOMException("The worker pool was closed", "AbortError"));
    }
    this.dispatch();
    return this.#closing;
  }

  onAvailable(): void {
    this.dispatch();
  }

  /** The waiting work fails only if no other worker is left that may serve it. */
  onStartFailed(reason: Disconnection): void {
    const others = [...this.#workers].filter(({ state }) => state !== "ending");
    if (others.length === 0 && this.#hasDemandAbove(0)) {
      this.#reportedFailure = reason.why;
      this.#unreportedFailure = undefined;
      this.#limit = this.size;
      return this.#failWaitingWork(startError(reason));
    }
    if (reason.why !== this.#reportedFailure) {
      this.#unreportedFailure = reason.why;
    }
    this.#limit = Math.max(others.length, 1);
    this.#retryStartAt = now() + RETRY_START_MS;
  }

  onIdleCrash({ why }: Disconnection): void {
    // A script that fails in one worker fails in those that start beside it too.
    if (why === this.#reportedFailure) return;
    warnOnce(
      "idle worker",
      `A pool has lost an idle worker, because ${why}. Check that no handler leaves a timer or a promise behind.`,
    );
  }

  onEnded(worker: PoolWorker): void {
    this.#workers.delete(worker);
    this.dispatch();
  }

  #warnOfFailedStart(): void {
    const why = this.#unreportedFailure;
    if (why === undefined) return;
    this.#unreportedFailure = undefined;
    warnOnce(
      `worker start: ${why}`,
      `A pool could not start one of its workers, because ${why}. The others do its work.`,
    );
  }

  /** With the queues empty, no other worker is started until new work comes. */
  #failWaitingWork(error: unknown): void {
    const waiting: Work[] = [];
    for (const queue of Object.values(this.#queues)) {
      while (!queue.isEmpty) waiting.push(queue.shift()!);
    }
    for (const work of waiting) if (this.#work.has(work)) work.abort(error);
  }

  #sendFlow(): boolean {
    const { flows } = this.#queues;
    const worker = !flows.isEmpty && this.#leastBusy(true);
    if (worker) flows.shift()!.sendTo(worker);
    return Boolean(worker);
  }

  #sendCalls(): boolean {
    const { retries, calls } = this.#queues;
    const queue = retries.isEmpty ? calls : retries;
    if (queue.isEmpty) return false;
    let worker = this.#leastBusy(false);
    // Sending ahead would take a turn from other work, if there were any.
    const isAlone = queue === calls && calls.next === calls.previous;
    if (isAlone && !this.#isGrowing()) {
      worker ??= calls.next.value.workerToSendAhead?.();
    }
    if (worker) queue.shift()!.sendTo(worker);
    return Boolean(worker);
  }

  /** Jobs share a worker only when the pool has all the workers that it may have. */
  #leastBusy(mayHaveBatch: boolean): PoolWorker | undefined {
    let best: PoolWorker | undefined;
    for (const worker of this.#workers) {
      if (!worker.acceptsWork) continue;
      if (worker.jobCount === 0) return worker;
      if (worker.load.batch > 0 && !mayHaveBatch) continue;
      if (!best || worker.jobCount < best.jobCount) best = worker;
    }
    return best && !this.#isGrowing() ? best : undefined;
  }

  #isGrowing(): boolean {
    return this.#workers.size < this.#limit || this.#countStarting() > 0;
  }

  #countStarting(): number {
    let count = 0;
    for (const { state } of this.#workers) if (state === "starting") count++;
    return count;
  }

  #hasDemandAbove(workerCount: number): boolean {
    const { flows, retries, calls } = this.#queues;
    let demand = 0;
    for (const queue of [flows, retries, calls]) {
      for (let link = queue.next; link !== queue; link = link.next) {
        if ((demand += link.value.demand) > workerCount) return true;
      }
    }
    return false;
  }

  #startWorker(): boolean {
    if (this.#workers.size >= this.#limit) return false;
    if (!this.#hasDemandAbove(this.#countStarting())) return false;
    try {
      const spawn = this.#spawn;
      this.#workers.add(new PoolWorker(spawn(), this.#grace, this));
    } catch (error) {
      this.onStartFailed(crashedWith(error));
    }
    return true;
  }
}

function startError(reason: Disconnection): unknown {
  if ("cause" in reason) return reason.cause;
  return new Error(
    `Cannot start a worker: ${reason.why}; check that its script calls serveWorker()`,
  );
}
