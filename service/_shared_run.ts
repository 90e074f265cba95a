import { Alarm } from "../_core/alarm.ts";
import type { InContext } from "../_core/async_context.ts";
import { type Link, List } from "../_core/list.ts";
import { after, attempt, type Sink, type Step } from "../_core/step.ts";
import { rethrowAfter, Task } from "../_core/task.ts";
import { Token } from "../_core/token.ts";
import { type Registration, waitFor } from "../_core/waiter.ts";
import { type Flow, run } from "../flow/_flow.ts";
import { Subscriber } from "../flow/hot/_subscriber.ts";
import { startDeadline } from "../scope/_deadline.ts";
import { DeadlineSet } from "./_deadline_set.ts";
import { RunLog } from "./_run_log.ts";

/** What a run needs from the table that holds it. */
export interface RunOwner<K, T> {
  readonly stopTimeout: number;
  readonly keep: number;
  readonly replay: number;
  /** Timers are set in this async context, so that they hold no reader's. */
  readonly inContext: InContext;
  /** Adds a run to those that have ended and are kept. */
  addKept(run: SharedRun<K, T>): Link<SharedRun<K, T>>;
  /** Is called when a run has both ended and been forgotten. */
  remove(run: SharedRun<K, T>): void;
  /** Takes a failure that no reader will get. */
  report(error: unknown, key: K): void;
}

/**
 * One collection of a source, from its first reader until it is forgotten. It
 * has *ended* when the source's cleanup is done. It is *forgotten* when no new
 * reader may join it. Either can come first, and its readers can outlast both.
 */
export class SharedRun<K, T> {
  readonly key: K;
  readonly log: RunLog<T>;
  isForgotten = false;
  /** Whether it was cancelled before it ended. */
  isCancelled = false;
  readonly #owner: RunOwner<K, T>;
  /** The source's task. It is dropped at the end, with all that it holds. */
  #task: Task | undefined = new Task();
  /** Until the source starts, the older run of this key that it waits for. */
  #previous: SharedRun<K, T> | undefined;
  #onEnd: List<() => void> | undefined;
  /** The timer of `stopTimeout` before the end, and of `keep` after it. */
  #timer: { clear(): void } | undefined;
  #linkInKept: Link<SharedRun<K, T>> | undefined;
  readonly #deadlines = new DeadlineSet();
  /** The place of `stopTimeout` in `#deadlines`, while its timer runs. */
  #stopDeadline: Registration | undefined;
  /** The source's failure, unless it has been reported. */
  #failure: { readonly error: unknown } | undefined;
  /** Whether its last reader cancelled it, and so gets the cleanup's failure. */
  #wasCancelledByReader = false;

  constructor(owner: RunOwner<K, T>, key: K, previous?: SharedRun<K, T>) {
    this.key = key;
    this.log = new RunLog(owner.replay);
    this.#owner = owner;
    this.#previous = previous;
  }

  get hasEnded(): boolean {
    return !this.#task;
  }

  /** The run of this key whose source is at work: this one, an older one or none. */
  get atWork(): SharedRun<K, T> | undefined {
    const candidate = this.#previous ?? this;
    return candidate.hasEnded ? undefined : candidate;
  }

  /** Runs one reader from `position`. The first reader brings the `source`. */
  read(position: number, sink: Sink<T>, task: Task, source?: Flow<T>): Step {
    const { log } = this;
    const cursor = log.addCursor(position);
    if (!this.hasEnded) this.#clearTimer();
    const deadline = this.#deadlines.add(task.deadline);

    let cleanup: (() => Step) | undefined;
    const subscription = {
      name: "a shared run",
      poll: () => log.poll(cursor),
      unsubscribe: (): void => {
        log.removeCursor(cursor);
        deadline?.unlink();
        if (!log.hasReaders) cleanup = this.#afterLastReader();
      },
    };
    const subscriber = new Subscriber(subscription, sink, task, log.waitSet);
    if (source) this.#start(source);
    subscriber.start();
    // A reader that leaves before the end always does so with an error.
    return subscriber.done.catch((error) => {
      if (!cleanup) throw error;
      return rethrowAfter(task, error, cleanup);
    });
  }

  /** Cancels the source, and returns whether this call was the one to do it. */
  cancel(reason?: unknown): boolean {
    if (!this.#task || this.#task.cancelled) return false;
    this.isCancelled = true;
    this.#clearTimer();
    this.#task.cancel(reason);
    return true;
  }

  /** Keeps new readers out. Call it for a run that has ended or is cancelled. */
  forget(): void {
    this.isForgotten = true;
    if (!this.hasEnded) return;
    this.#clearTimer();
    this.#linkInKept?.unlink();
    this.#owner.remove(this);
    this.#reportLostFailure();
  }

  /** Waits until the source's cleanup is done. */
  waitForEnd(token?: Token): Step {
    if (this.hasEnded) return;
    const onEnd = this.#onEnd ??= new List();
    return waitFor(token, "a run's cleanup", (done) => onEnd.add(done));
  }

  #start(source: Flow<T>): void {
    const task = this.#task!;
    task.deadline = this.#deadlines;
    const collect = (): Step => {
      this.#previous = undefined;
      return run(source, (value) => this.log.append(value, task), task);
    };
    attempt(
      () => after(this.#previous?.waitForEnd(task), collect),
      () => this.#end(task),
      (error) => {
        task.fail(error);
        this.#end(task);
      },
    );
  }

  #end(task: Task): void {
    task.detach();
    this.#task = undefined;
    this.#clearTimer();
    if (task.failed) this.#failure = { error: task.error };
    // A source may swallow its cancellation, and still must not look complete.
    if (this.isCancelled) this.log.fail(task.reason);
    else if (task.failed) this.log.fail(task.error);
    else this.log.complete();

    if (this.isForgotten || this.#owner.keep === 0) this.forget();
    else this.#keep();
    for (let next; (next = this.#onEnd?.shift());) next();
  }

  #keep(): void {
    const { keep, inContext } = this.#owner;
    this.#linkInKept = this.#owner.addKept(this);
    const alarm = inContext(() => new Alarm(keep, () => this.forget()));
    alarm.unref();
    this.#timer = alarm;
    this.#reportLostFailure();
  }

  /** Returns what that reader must wait for before it ends, if anything. */
  #afterLastReader(): (() => Step) | undefined {
    if (this.hasEnded) {
      this.#reportLostFailure();
      return undefined;
    }
    if (this.#owner.stopTimeout > 0) {
      if (!this.isCancelled) this.#startStopTimer();
      return undefined;
    }
    if (this.isCancelled) return () => this.waitForEnd();
    this.#wasCancelledByReader = true;
    this.#abandon();
    return () =>
      after(this.waitForEnd(), () => {
        if (this.#failure) throw this.#failure.error;
      });
  }

  #startStopTimer(): void {
    const { stopTimeout, inContext } = this.#owner;
    const token = new Token();
    this.#timer = inContext(() =>
      startDeadline(token, stopTimeout, () => this.#abandon())
    );
    this.#stopDeadline = this.#deadlines.add(token.deadline);
  }

  // It is forgotten first, because an abort listener may look its key up.
  #abandon(): void {
    this.forget();
    this.cancel();
  }

  #clearTimer(): void {
    this.#timer?.clear();
    this.#stopDeadline?.unlink();
    this.#timer = this.#stopDeadline = undefined;
  }

  /** Reports the source's failure, once it is certain that no reader gets it. */
  #reportLostFailure(): void {
    if (!this.#failure || this.#wasCancelledByReader) return;
    // The readers of a cancelled run get the reason, and never the failure.
    if (!this.isCancelled) {
      const { wasErrorRead, hasReaders } = this.log;
      if (wasErrorRead || hasReaders || !this.isForgotten) return;
    }
    this.#owner.report(this.#failure.error, this.key);
    this.#failure = undefined;
  }
}
