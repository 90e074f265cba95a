import type { Group } from "../_core/group.ts";
import { after, attempt, type Sink, type Step } from "../_core/step.ts";
import { Task } from "../_core/task.ts";
import type { Token } from "../_core/token.ts";
import { WaitQueue } from "../_core/wait_queue.ts";
import { Queue } from "../channels/_queue.ts";
import { COMPLETED, type End } from "../channels/_send_end.ts";
import { createFlow, type Flow, run } from "../flow/_flow.ts";
import { Coroutine } from "../scope/_coroutine.ts";

export interface Branch<T> {
  readonly flow: Flow<T>;
  /** Says that it will not be collected, unless it is by now. */
  readonly close: () => void;
}

/**
 * Hands each value of one collection to several, and waits until all are done
 * with it. Each reads from a queue, and so stays in its own async context.
 */
export class Splitter<T> {
  readonly #group: Group;
  /** The source can stop alone, while branches are still at work. */
  readonly #reading: Task;
  readonly #queues = new Set<Queue<T>>();
  /** The branches that the source waits for: to start, or to finish a value. */
  readonly #awaited = new Set<Queue<T>>();
  readonly #sourceWait = new WaitQueue("the branches of tee");
  #failure: { error: unknown } | undefined;

  constructor(group: Group) {
    this.#group = group;
    this.#reading = new Task(group);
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

  /** Collects `source` for the branches, and passes on how it ends. */
  feed(source: Flow<T>): Step {
    const reading = this.#reading;
    const untilDone = (): Step => {
      reading.throwIfCancelled();
      if (this.#awaited.size > 0) return this.#sourceWait.wait(reading);
    };
    const sink: Sink<T> = (value) => {
      for (const queue of this.#queues) {
        this.#awaited.add(queue);
        queue.offer(value);
      }
      return untilDone();
    };
    const end = (how: End): void =>
      this.#queues.forEach((queue) => queue.close(how));
    if (this.#queues.size === 0) reading.cancel();
    return attempt(
      () =>
        after(
          this.#queues.size > 0 && untilDone(),
          () => run(source, sink, reading),
        ),
      () => end(COMPLETED),
      (error) => {
        if (reading.isCancellation(error)) return;
        // With no branch left to take it, it is the failure of the whole.
        if (reading.cancelled) throw error;
        this.#failure = { error };
        end({ failed: true, cause: error });
      },
    );
  }

  /** Takes what a terminal threw. The source's own failure cancels nothing. */
  readonly onError = (error: unknown): void => {
    if (!this.#failure || !Object.is(error, this.#failure.error)) throw error;
    this.#group.recordFailure(error);
  };

  #read(queue: Queue<T>, sink: Sink<T>, task: Task): Step {
    const group = this.#group;
    const collection = outermostSince(group, task);
    if (group.cancelled) collection.cancel(group.reason);
    else group.addListener({ cancel: (reason) => collection.cancel(reason) });
    const done = (): void => this.#release(queue);
    const draining = queue.drain((value) => {
      group.throwIfCancelled();
      return after(sink(value), done);
    }, task);
    done();
    return draining.catch((error) => {
      // A branch that leaves at the same moment must not take the failure along.
      if (this.#failure && !Object.is(error, this.#failure.error)) {
        group.recordFailure(this.#failure.error);
      }
      throw error;
    }).finally(() => this.#leave(queue));
  }

  #release(queue: Queue<T>): void {
    this.#awaited.delete(queue);
    if (this.#awaited.size === 0) this.#sourceWait.wakeNext();
  }

  #leave(queue: Queue<T>): void {
    this.#queues.delete(queue);
    if (this.#queues.size === 0) this.#reading.cancel();
    this.#release(queue);
  }
}

/**
 * The whole collection that `task` is part of, which a terminal with no signal
 * leaves no other way to cancel. What is older than `group` is not ours.
 */
function outermostSince(group: Group, task: Task): Task {
  let outermost = task;
  for (
    let at: Token | undefined = task;
    at instanceof Task && at.serial > group.serial;
    at = at.parent
  ) {
    if (!(at instanceof Coroutine)) outermost = at;
  }
  return outermost;
}
