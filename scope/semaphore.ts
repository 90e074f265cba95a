import { checkLimit } from "../_core/check.ts";
import type { Awaitable, Context, WaitOptions } from "../_core/types.ts";
import { Lock } from "./_lock.ts";

/**
 * Limits how many calls are under way at once, whoever makes them. Permits go
 * out first come, first served.
 *
 * @example Two at a time
 * ```ts
 * import { delay, Semaphore } from "@coldflow/flow";
 * import { runTest } from "@coldflow/flow/testing";
 * import { assertEquals } from "@std/assert";
 *
 * await runTest(async (test) => {
 *   const connections = new Semaphore(2);
 *   const query = () =>
 *     connections.withPermit((ctx) => delay(100, ctx).then(() => test.now), test);
 *
 *   assertEquals(await Promise.all([query(), query(), query()]), [100, 100, 200]);
 * });
 * ```
 */
export class Semaphore {
  readonly #lock: Lock;

  /** `permits` is at least 1, and may be `Infinity`. */
  constructor(permits: number) {
    checkLimit("create a Semaphore", "permits", permits);
    this.#lock = new Lock(
      permits,
      "a permit of a Semaphore",
      "Cannot release: no permit is held; release once for each acquire",
    );
  }

  /** How many permits are free. None is while anyone waits. */
  get availablePermits(): number {
    return this.#lock.count - this.#lock.held;
  }

  /** Waits for a permit, which you must release. If it rejects, it took none. */
  acquire(options?: WaitOptions): Promise<void> {
    return this.#lock.acquire("acquire", options);
  }

  /** Takes a permit if one is free, and tells whether it did. */
  tryAcquire(): boolean {
    return this.#lock.tryTake();
  }

  /** Gives a permit back. Throws if none is held. */
  release(): void {
    this.#lock.checkedRelease();
  }

  /** Waits for a permit, and holds it until `block` ends, however it does. */
  withPermit<T>(
    block: (context: Context) => Awaitable<T>,
    options?: WaitOptions,
  ): Promise<T> {
    return this.#lock.withPermit("withPermit", block, options);
  }

  /** `"Semaphore"`, by which Vue knows not to wrap it in a proxy. */
  get [Symbol.toStringTag](): string {
    return "Semaphore";
  }
}
