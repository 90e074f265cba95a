import { NONE } from "../../_core/none.ts";
import type { Sink, Step } from "../../_core/step.ts";
import { isStopOrCancellation, Task } from "../../_core/task.ts";
import { isUnder, type Token } from "../../_core/token.ts";
import { Queue } from "../../channels/_queue.ts";
import { COMPLETED, type End } from "../../channels/_send_end.ts";
import { DEFAULT_CAPACITY } from "../../flow/_buffered.ts";
import { createFlow, type Flow } from "../../flow/_flow.ts";

/** The task of one key's flow in `groupBy`, and the buffer that feeds it. */
export class KeyGroup<T> extends Task {
  readonly members: Flow<T> = createFlow(
    "group",
    (sink, task) => this.#read(sink, task),
  );
  readonly #queue = new Queue<T>({ capacity: DEFAULT_CAPACITY });
  readonly #onIdle: () => void;
  #collected = false;
  #hasStoppedReading = false;

  /** `onIdle` is called when the flow waits for a value, or stops reading. */
  constructor(parent: Token, onIdle: () => void) {
    super(parent);
    this.#onIdle = onIdle;
  }

  get isRead(): boolean {
    return !this.#hasStoppedReading;
  }

  send(value: T, token: Token): Step {
    return this.#queue.send(value, token);
  }

  /** Tells the key's flow how the source ended. */
  close(end: End): void {
    // A flow that has stopped reading would never see the failure, so cancel
    // it.
    if (!this.#queue.close(end) && end.failed) this.cancel();
  }

  /** Drops the values of this key from now on, and lets the source go on. */
  stopReading(): void {
    this.#hasStoppedReading = true;
    while (this.#queue.poll() !== NONE);
    this.#queue.close(COMPLETED);
    this.#onIdle();
  }

  /**
   * Rethrows the flow's error, unless it is the source's, which is already
   * recorded.
   */
  readonly onError = (error: unknown): void => {
    const { end } = this.#queue;
    if (!end?.failed || !Object.is(error, end.cause)) throw error;
  };

  #endReadingWhenCancelled(): void {
    const cancel = (reason: unknown): void => this.#queue.cancel(reason);
    if (this.cancelled) cancel(this.reason);
    else this.addListener({ cancel });
  }

  async #read(sink: Sink<T>, task: Task): Promise<void> {
    if (this.#collected) {
      throw new Error(
        "Cannot collect: a group of groupBy can be collected only once; use share() to read it twice",
      );
    }
    this.#collected = true;
    // A terminal that was not given the context would otherwise wait for ever.
    if (!isUnder(task, this)) this.#endReadingWhenCancelled();
    try {
      await this.#queue.drain(sink, task, this.#onIdle);
      if (!this.#hasStoppedReading) return;
      throw new Error(
        "Cannot collect: a group of groupBy ends with the flow that its transform returned; read it inside that flow",
      );
    } catch (error) {
      // If the flow stops early while the source's failure is queued, throw
      // that failure. Otherwise the flow would go on running after it.
      const { end } = this.#queue;
      throw isStopOrCancellation(error, task) && end?.failed
        ? end.cause
        : error;
    } finally {
      this.stopReading();
    }
  }
}
