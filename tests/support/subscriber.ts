/** Subscribers for the tests of hot flows. */
import { assert } from "@std/assert";
import type { Flow } from "@coldflow/flow";
import { heapUsed } from "./gc.ts";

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

/** Fails if `count` visits, after a few to warm up, add a megabyte to the heap. */
export async function assertLeavesNothing(
  count: number,
  visit: () => Promise<unknown>,
): Promise<void> {
  for (let i = 0; i < count / 10; i++) await visit();
  const before = await heapUsed();
  for (let i = 0; i < count; i++) await visit();
  const growth = await heapUsed() - before;
  assert(growth < 1_000_000, `The heap grew by ${growth} bytes`);
}
