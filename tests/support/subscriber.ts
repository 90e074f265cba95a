/** Subscribers for the tests of hot flows. */
import type { Flow } from "@coldflow/flow";

/** A collector that a test can hold, let go and cancel. */
export class Subscriber<T> {
  readonly values: T[] = [];
  /** Resolves when the collection ends, and rejects only if it fails. */
  readonly done: Promise<void>;
  readonly #controller = new AbortController();
  #resume: (() => void) | undefined;

  /** A `slow` one stays busy with each value until `resume` or `cancel`. */
  constructor(source: Flow<T>, pace: "fast" | "slow" = "fast") {
    const { signal } = this.#controller;
    this.done = source.collect((value) => {
      this.values.push(value);
      if (pace === "fast") return;
      return new Promise<void>((resolve) => this.#resume = resolve);
    }, { signal }).catch((error) => {
      if (!signal.aborted || error !== signal.reason) throw error;
    });
  }

  resume(): void {
    this.#resume?.();
  }

  cancel(): Promise<void> {
    this.#controller.abort();
    this.resume();
    return this.done;
  }
}
