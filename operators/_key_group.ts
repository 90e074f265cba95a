import { NONE } from "../_core/none.ts";
import type { Sink, Step } from "../_core/step.ts";
import { isStopOrCancellation, Task } from "../_core/task.ts";
import type { Token } from "../_core/token.ts";
import { Queue } from "../channels/_queue.ts";
import { COMPLETED, type End } from "../channels/_send_end.ts";
import { DEFAULT_CAPACITY } from "../flow/_buffered.ts";
import { createFlow, type Flow } from "../flow/_flow.ts";

/** The task of one key's flow, and the buffer through which it is fed. */
export class KeyGroup<T> extends Task {
  readonly members: Flow<T> = createFlow(
    "group",
    (sink, task) => this.#read(sink, task),
  );
  readonly #queue = new Queue<T>({ capacity: DEFAULT_CAPACITY });
  readonly #onIdle: () => void;
  #collected = false;
  #hasStoppedReading = false;

  /** `onIdle` is told when the group begins to wait, or is no longer read. */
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

  /** Passes on how the source ended. */
  close(end: End): void {
    // One that reads no more would never hear of the failure.
    if (!this.#queue.close(end) && end.failed) this.cancel();
  }

  /** Drops the values of this key from now on, and lets the source go on. */
  stopReading(): void {
    this.#hasStoppedReading = true;
    while (this.#queue.poll() !== NONE);
    this.#queue.close(COMPLETED);
    this.#onIdle();
  }

  /** Throws what the flow threw, unless the source's failure just came back. */
  readonly onError = (error: unknown): void => {
    const { end } = this.#queue;
    if (!end?.failed || !Object.is(error, end.cause)) throw error;
  };

  async #read(sink: Sink<T>, task: Task): Promise<void> {
    if (this.#collected) {
      throw new Error(
        "Cannot collect: a group of groupBy can be collected only once; use share() to read it twice",
      );
    }
    this.#collected = true;
    try {
      await this.#queue.drain(sink, task, this.#onIdle);
      if (!this.#hasStoppedReading) return;
      throw new Error(
        "Cannot collect: a group of groupBy ends with the flow that its transform returned; read it inside that flow",
      );
    } catch (error) {
      // A flow that stops reading must not outlive a failure that was queued.
      const { end } = this.#queue;
      throw isStopOrCancellation(error, task) && end?.failed
        ? end.cause
        : error;
    } finally {
      this.stopReading();
    }
  }
}
