import type { Awaitable, Context, WaitOptions } from "../_core/types.ts";
import { Lock } from "./_lock.ts";

/**
 * Lets one caller at a time into code that awaits, first come, first served. It
 * is not re-entrant: a holder that locks it again waits for itself.
 *
 * @example Read, wait, write
 * ```ts
 * import { delay, Mutex } from "@coldflow/flow";
 * import { assertEquals } from "@std/assert";
 *
 * const mutex = new Mutex();
 * let balance = 0;
 * const deposit = (amount: number) =>
 *   mutex.withLock(async (ctx) => {
 *     const before = balance;
 *     await delay(1, ctx);
 *     balance = before + amount;
 *   });
 * await Promise.all([deposit(1), deposit(2)]);
 *
 * assertEquals(balance, 3);
 * ```
 */
export class Mutex {
  readonly #lock = new Lock(
    1,
    "a Mutex",
    "Cannot unlock: the mutex is not locked; unlock once for each lock",
  );

  /** Whether anyone holds the lock. */
  get isLocked(): boolean {
    return this.#lock.held > 0;
  }

  /** Waits for the lock, which you must unlock. If it rejects, it took none. */
  lock(options?: WaitOptions): Promise<void> {
    return this.#lock.acquire("lock", options);
  }

  /** Takes the lock if it is free, and tells whether it did. */
  tryLock(): boolean {
    return this.#lock.tryTake();
  }

  /** Gives the lock back. Throws if it is not held. */
  unlock(): void {
    this.#lock.checkedRelease();
  }

  /** Waits for the lock, and holds it until `block` ends, however it does. */
  withLock<T>(
    block: (context: Context) => Awaitable<T>,
    options?: WaitOptions,
  ): Promise<T> {
    return this.#lock.withPermit("withLock", block, options);
  }

  /** `"Mutex"`, by which Vue knows not to wrap it in a proxy. */
  get [Symbol.toStringTag](): string {
    return "Mutex";
  }
}
