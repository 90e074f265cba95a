import { Alarm } from "../../_core/alarm.ts";
import { reportUncaught } from "../../_core/failure.ts";
import {
  CLOSED,
  type Disconnection,
  notify,
  receive,
  STOPPED,
  UNREADABLE,
} from "../ports/_port.ts";
import { type JobKind, Progress } from "../ports/_progress.ts";
import {
  isLastReply,
  isReply,
  type Message,
  nextId,
  type Reply,
} from "../ports/_protocol.ts";
import type { PoolJob } from "./_pool_job.ts";
import { Thread } from "./_thread.ts";

/** What a worker tells its pool. */
export interface WorkerOwner {
  /** The worker has become ready, or has finished a job. */
  onAvailable(): void;
  /** The worker has died before it started any work. */
  onStartFailed(reason: Disconnection): void;
  /** The worker had an uncaught error, and no job was there to fail with it. */
  onIdleCrash(reason: Disconnection): void;
  /** The thread is gone, and its jobs have ended or are queued again. */
  onEnded(worker: PoolWorker): void;
}

/** One worker of a pool, and the jobs that have been sent to it. */
export class PoolWorker {
  state: "starting" | "ready" | "ending" = "starting";
  /** Whether it has replied to a job. A script may still fail after `ready`. */
  hasReplied = false;
  /** How many jobs of each kind it has. */
  readonly load: Record<JobKind, number> = { flow: 0, batch: 0 };
  readonly #thread: Thread;
  readonly #grace: number;
  readonly #owner: WorkerOwner;
  readonly #jobs = new Map<number, PoolJob>();
  /** The alarm for the grace period of each job that has been cancelled. */
  readonly #cancelled = new Map<number, Alarm>();
  /** Cancelled jobs that could not end in time, because a call had the thread. */
  readonly #heldUp = new Set<number>();
  readonly #stopReceiving: () => void;
  #progress: Progress | undefined;
  /** Whether it has been ready with nothing to do, which shows that it could start. */
  #hasIdled = false;

  constructor(worker: unknown, grace: number, owner: WorkerOwner) {
    this.#grace = grace;
    this.#owner = owner;
    this.#thread = new Thread(worker, this.#onDeath);
    const { port } = this.#thread;
    const onUnreadable = (): void => this.#onDeath(UNREADABLE);
    this.#stopReceiving = receive(port, this.#onMessage, onUnreadable);
    notify(port, { coldflow: "hello" });
  }

  get acceptsWork(): boolean {
    return this.state === "ready" && this.#heldUp.size === 0;
  }

  get jobCount(): number {
    return this.#jobs.size;
  }

  keepProcessAlive(isNeeded: boolean): void {
    if (this.state !== "ending") this.#thread.keepProcessAlive(isNeeded);
  }

  send(job: PoolJob): void {
    const id = nextId();
    this.#jobs.set(id, job);
    this.load[job.kind]++;
    if (!job.send(this.#thread.port, id)) this.#remove(id, job);
  }

  /** Forgets a job that has ended without its request being sent. */
  withdraw(id: number): void {
    this.#remove(id, this.#jobs.get(id)!);
    this.#owner.onAvailable();
  }

  /** Aborts a job's handler, and terminates the worker if that does not end it. */
  cancel(id: number): void {
    if (!this.#jobs.has(id) || this.#cancelled.has(id)) return;
    this.#startGrace(id);
    notify(this.#thread.port, { coldflow: "cancel", id });
  }

  /** Terminates the worker. Its jobs fail with `reason`. */
  terminate(reason: Disconnection): void {
    if (this.state !== "ending") this.#end(reason, false).catch(reportUncaught);
  }

  readonly #onDeath = (reason: Disconnection): void => {
    if (this.state !== "ending") this.#end(reason, true).catch(reportUncaught);
  };

  readonly #onMessage = (message: Message): void => {
    if (isReply(message)) return this.#onReply(message);
    switch (message.coldflow) {
      case "ready":
        return this.#onReady();
      case "printing":
        return notify(this.#thread.port, { coldflow: "awake" });
      case "unreadable":
        return this.#onDeath(UNREADABLE);
      case "stopped":
        return this.#onDeath(STOPPED);
      case "closed":
        return this.#onDeath(CLOSED);
    }
  };

  #onReady(): void {
    if (this.state !== "starting") return;
    this.state = "ready";
    this.#progress = Progress.create();
    if (this.#progress) {
      const { memory } = this.#progress;
      notify(this.#thread.port, { coldflow: "progress", memory });
    }
    this.#owner.onAvailable();
    this.#hasIdled = this.#jobs.size === 0;
  }

  #onReply(reply: Reply): void {
    const job = this.#jobs.get(reply.id);
    if (!job) return;
    this.hasReplied = true;
    if (!isLastReply(reply)) return job.receive(reply);
    this.#remove(reply.id, job);
    if (job.kind === "batch") {
      this.#heldUp.forEach((it) => this.#startGrace(it));
    }
    job.receive(reply);
    this.#owner.onAvailable();
  }

  #remove(id: number, job: PoolJob): void {
    this.#jobs.delete(id);
    this.load[job.kind]--;
    this.#cancelled.get(id)?.clear();
    this.#cancelled.delete(id);
    this.#heldUp.delete(id);
  }

  #startGrace(id: number): void {
    this.#cancelled.get(id)?.clear();
    this.#cancelled.set(id, new Alarm(this.#grace, () => this.#onOverdue(id)));
  }

  #onOverdue(id: number): void {
    // While a call has the thread, a flow cannot hear that it is cancelled. Its
    // grace starts again after that call, which has done nothing wrong.
    const { kind, name } = this.#jobs.get(id)!;
    if (kind === "flow" && this.#progress?.runningBatch) {
      return void this.#heldUp.add(id);
    }
    this.terminate({
      why:
        `the worker was terminated, because "${name}" was still running ${this.#grace} ms after it was cancelled`,
    });
  }

  async #end(reason: Disconnection, hasDied: boolean): Promise<void> {
    const wasStarting = this.state === "starting";
    this.state = "ending";
    // The request that could not be read must not be sent again.
    const lastStarted = reason === UNREADABLE
      ? undefined
      : this.#progress?.seal();
    // A script may also fail just after `serveWorker`, before it reads a request.
    const couldStart = !wasStarting &&
      (this.#hasIdled || !lastStarted ||
        lastStarted.flow + lastStarted.batch > 0);
    try {
      // Replies that the worker has sent keep arriving until this is done.
      await this.#thread.terminate();
    } finally {
      this.#stopReceiving();
      const hasFailedJob = this.#endJobs(reason, lastStarted);
      if (hasDied && !couldStart) {
        this.#owner.onStartFailed(reason);
      } else if ("cause" in reason && !hasFailedJob) {
        this.#owner.onIdleCrash(reason);
      }
      this.#owner.onEnded(this);
    }
  }

  /** Ends each job or queues it again, and returns whether any has failed. */
  #endJobs(
    reason: Disconnection,
    lastStarted: Record<JobKind, number> | undefined,
  ): boolean {
    let hasFailedJob = false;
    for (const [id, job] of this.#jobs) {
      const isCancelled = this.#cancelled.has(id);
      const mayHaveStarted = !lastStarted || id <= lastStarted[job.kind];
      this.#remove(id, job);
      if (isCancelled && !(mayHaveStarted && "cause" in reason)) job.abandon();
      else if (!mayHaveStarted && !job.hasTransferred) job.requeue();
      else {
        hasFailedJob = true;
        job.abandon(reason);
      }
    }
    return hasFailedJob;
  }
}
