import { guardDepth } from "../_core/depth.ts";
import type { Group } from "../_core/group.ts";
import { noop, type Sink, type Step, whenDone } from "../_core/step.ts";
import { Waiter } from "../_core/waiter.ts";

/**
 * Calls the collector with values that come from a timer or a finished call, and
 * not from inside the source's `emit`. It passes one value at a time. The group
 * cannot end while the collector is busy, and fails if the collector throws.
 */
export class SerialEmitter<T> {
  /** Is called whenever the collector is done with a value. */
  onFree: () => void = noop;
  /** Is called when the collector has thrown. */
  onClosed: () => void = noop;
  /**
   * Whether the collector is working on a value. It stays true if the collector
   * throws.
   */
  isBusy = false;
  readonly #downstream: Sink<T>;
  readonly #group: Group;
  #sourceWaiter: Waiter | undefined;

  constructor(downstream: Sink<T>, group: Group) {
    this.#downstream = downstream;
    this.#group = group;
  }

  /**
   * Whether the collector has thrown or is cancelled, and so takes no more. A
   * failure of the source does not close it.
   */
  get isClosed(): boolean {
    return this.#group.collectorThrew || this.#group.parent!.cancelled;
  }

  /**
   * Gives `value` to the collector, and does not wait for it. The value is
   * dropped if the collector is busy or closed, so make sure that it is free.
   */
  push(value: T): void {
    if (this.isBusy || this.isClosed) return;
    this.isBusy = true;
    let step: Step;
    try {
      step = guardDepth(this.#downstream, value);
    } catch (error) {
      return this.#fail(error);
    }
    if (!step) return this.#free();
    this.#group.enter();
    whenDone(step, this.#onDone, this.#onError);
  }

  /** Waits until the collector is free. Return it from the sink to hold the source back. */
  ready(): Step {
    this.#group.throwIfCancelled();
    if (!this.isBusy) return;
    this.#sourceWaiter = new Waiter(this.#group, "the collector");
    return this.#sourceWaiter.promise;
  }

  /** A sink that waits until the collector is free, and then calls `next`. */
  whenFree<V>(next: Sink<V>): Sink<V> {
    const sink: Sink<V> = (value) => {
      const waiting = this.ready();
      return waiting ? waiting.then(sink.bind(undefined, value)) : next(value);
    };
    return sink;
  }

  #free(): void {
    this.isBusy = false;
    this.#sourceWaiter?.resolve();
    this.#sourceWaiter = undefined;
    this.onFree();
  }

  readonly #onDone = (): void => {
    this.#free();
    this.#group.leave();
  };

  readonly #onError = (error: unknown): void => {
    this.#fail(error);
    this.#group.leave();
  };

  #fail(error: unknown): void {
    this.#group.failFromCollector(error);
    this.onClosed();
  }
}
