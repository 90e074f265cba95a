import { nest } from "../_core/depth.ts";
import type { Group } from "../_core/group.ts";
import { noop, type Sink, type Step, whenDone } from "../_core/step.ts";
import { Waiter } from "../_core/waiter.ts";

/**
 * The way to the collector for values that are released by a timer or a task,
 * and not from inside the upstream's `emit`. It passes one value at a time.
 */
export class Outlet<T> {
  /** Called whenever the collector is done with a value. */
  onFree: () => void = noop;
  /** Called when the collector has thrown. */
  onClosed: () => void = noop;
  busy = false;
  #hasThrown = false;
  readonly #downstream: Sink<T>;
  readonly #group: Group;
  #waiter: Waiter | undefined;

  constructor(downstream: Sink<T>, group: Group) {
    this.#downstream = downstream;
    this.#group = group;
  }

  /** Whether the collector has thrown or is cancelled, and so takes no more. */
  get isClosed(): boolean {
    return this.#hasThrown || this.#group.parent!.cancelled;
  }

  /** Starts the collector on a value. If that throws, it stays busy for good. */
  push(value: T): void {
    if (this.busy || this.isClosed) return;
    this.busy = true;
    let step: Step;
    try {
      step = nest(this.#downstream, value);
    } catch (error) {
      return this.#fail(error);
    }
    if (!step) return this.#free();
    this.#group.enter();
    whenDone(step, this.#onDone, this.#onError);
  }

  /** Waits until the collector is free. Only the upstream may call it. */
  ready(): Step {
    this.#group.check();
    if (!this.busy) return;
    this.#waiter = new Waiter(this.#group, "the collector");
    return this.#waiter.promise;
  }

  /** A sink that holds each value until the collector is free. */
  whenFree<V>(next: Sink<V>): Sink<V> {
    const sink: Sink<V> = (value) => {
      const waiting = this.ready();
      return waiting ? waiting.then(sink.bind(undefined, value)) : next(value);
    };
    return sink;
  }

  #free(): void {
    this.busy = false;
    this.#waiter?.resolve();
    this.#waiter = undefined;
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
    this.#hasThrown = true;
    this.#group.fail(error, this.#group.parent);
    this.onClosed();
  }
}
