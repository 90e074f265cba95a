import type { Group } from "../../_core/group.ts";
import { after, attempt, type Sink, type Step } from "../../_core/step.ts";
import { Task } from "../../_core/task.ts";
import type { Token } from "../../_core/token.ts";
import { WaitQueue } from "../../_core/wait_queue.ts";
import { Queue } from "../../channels/_queue.ts";
import { COMPLETED, type End } from "../../channels/_send_end.ts";
import { createFlow, type Flow, run } from "../../flow/_flow.ts";
import { Coroutine } from "../../scope/_coroutine.ts";

export interface Branch<T> {
  readonly flow: Flow<T>;
  /** Stops waiting for this branch, unless its collection has started. */
  readonly close: () => void;
}

/**
 * Sends each value of one collection to several branches, and waits until all
 * are done with it. Each branch reads from its own queue, so that it stays in
 * its own async context.
 */
export class Splitter<T> {
  readonly #group: Group;
  /** The source has its own task, so it can stop while branches still run. */
  readonly #sourceTask: Task;
  readonly #queues = new Set<Queue<T>>();
  /** The branches that the source waits for: to start, or to finish a value. */
  readonly #awaited = new Set<Queue<T>>();
  readonly #sourceWait = new WaitQueue("the branches of tee");
  #failure: { error: unknown } | undefined;

  constructor(group: Group) {
    this.#group = group;
    this.#sourceTask = new Task(group);
  }

  branch(): Branch<T> {
    const queue = new Queue<T>({ capacity: 1 });
    let isClaimed = false;
    this.#queues.add(queue);
    this.#awaited.add(queue);
    const flow = createFlow<T>("tee", (sink, task) => {
      if (isClaimed) {
        throw new Error(
          "Cannot collect: a flow of tee can be collected only once, and only before its terminal ends",
        );
      }
      isClaimed = true;
      return this.#read(queue, sink, task);
    });
    const close = (): void => {
      if (!isClaimed) this.#leave(queue);
      isClaimed = true;
    };
    return { flow, close };
  }

  /** Collects `source` for the branches, and tells them how it ended. */
  feed(source: Flow<T>): Step {
    if (this.#queues.size === 0) this.#sourceTask.cancel();
    return attempt(
      () => this.#runSource(source),
      () => this.#closeQueues(COMPLETED),
      (error) => this.#onSourceError(error),
    );
  }

  #runSource(source: Flow<T>): Step {
    const task = this.#sourceTask;
    // Under a cancelled task, `run` only closes a stream that is already open.
    const started = task.cancelled ? undefined : this.#waitForBranches();
    return after(started, () => run(source, this.#sendToAll, task));
  }

  readonly #sendToAll: Sink<T> = (value) => {
    for (const queue of this.#queues) {
      this.#awaited.add(queue);
      queue.offer(value);
    }
    return this.#waitForBranches();
  };

  #waitForBranches(): Step {
    this.#sourceTask.throwIfCancelled();
    if (this.#awaited.size > 0) return this.#sourceWait.wait(this.#sourceTask);
  }

  #onSourceError(error: unknown): void {
    if (this.#sourceTask.isCancellation(error)) return;
    // No branch is left to receive the error, so `tee` itself throws it.
    if (this.#sourceTask.cancelled) throw error;
    this.#failure = { error };
    this.#closeQueues({ failed: true, cause: error });
  }

  #closeQueues(end: End): void {
    for (const queue of this.#queues) queue.close(end);
  }

  /**
   * Rethrows a terminal's error, which cancels the other terminals. The
   * source's own failure is only recorded, because each of them gets it from
   * its flow.
   */
  readonly onError = (error: unknown): void => {
    if (!this.#isSourceFailure(error)) throw error;
    this.#group.recordFailure(error);
  };

  readonly #recordFailure = (): void => {
    this.#group.recordFailure(this.#failure!.error);
  };

  #isSourceFailure(error: unknown): boolean {
    return this.#failure !== undefined && Object.is(error, this.#failure.error);
  }

  #read(queue: Queue<T>, sink: Sink<T>, task: Task): Step {
    const group = this.#group;
    // A terminal may have been given no signal, so it gets the timeout and the
    // cancellation of `tee` here.
    const tasks = tasksSince(group, task);
    for (const it of tasks) it.deadline ??= group.deadline;
    const collection = tasks.pop() ?? task;
    if (group.cancelled) collection.cancel(group.reason);
    else group.addListener({ cancel: (reason) => collection.cancel(reason) });
    const done = (): void => this.#release(queue);
    const draining = queue.drain((value) => {
      group.throwIfCancelled();
      return after(sink(value), done);
    }, task);
    done();
    let hasSeenFailure = false;
    return draining.catch((error) => {
      hasSeenFailure = this.#failure !== undefined;
      // The source has failed, and this branch stops before it has read that.
      if (this.#failure && !this.#isSourceFailure(error)) this.#recordFailure();
      throw error;
    }).finally(() => {
      // The source has failed after this branch stopped, so its error comes last.
      if (this.#failure && !hasSeenFailure) group.whenIdle(this.#recordFailure);
      this.#leave(queue);
    });
  }

  #release(queue: Queue<T>): void {
    this.#awaited.delete(queue);
    if (this.#awaited.size === 0) this.#sourceWait.wakeNext();
  }

  #leave(queue: Queue<T>): void {
    this.#queues.delete(queue);
    if (this.#queues.size === 0) this.#sourceTask.cancel();
    this.#release(queue);
  }
}

/**
 * The tasks of the collection that `task` belongs to, the outermost last. Tasks
 * older than `group` are left out, because `tee` did not start them.
 */
function tasksSince(group: Group, task: Task): Task[] {
  const tasks = [];
  for (
    let at: Token | undefined = task;
    at instanceof Task && at.serial > group.serial;
    at = at.parent
  ) {
    if (!(at instanceof Coroutine)) tasks.push(at);
  }
  return tasks;
}
