import { defineMembers, staticBlock } from "../_core/static_block.ts";
import type { Awaitable, Context } from "../_core/types.ts";
import { priorityOf } from "./_demand.ts";
import { Lock } from "./_lock.ts";
import type { PriorityOptions } from "./lock_options.ts";

/**
 * Lets one caller at a time into code that awaits, by `priority`, and then
 * first come, first served. If you lock a mutex that you already hold, you wait
 * forever.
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
 *
 * @category Locks and limits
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

  /**
   * Waits for the lock. If it rejects, you do not hold the lock. If it resolves,
   * you hold it and must unlock it.
   */
  lock(options?: PriorityOptions): Promise<void> {
    const demand = { weight: 1, priority: priorityOf("lock", options) };
    return this.#lock.acquire("lock", demand, options);
  }

  /** Takes the lock if it is free, and tells whether it did. */
  tryLock(): boolean {
    return this.#lock.tryAcquire(1);
  }

  /**
   * Gives the lock back.
   *
   * @throws {Error} If the mutex is not locked.
   */
  unlock(): void {
    this.#lock.release(1);
  }

  /** Waits for the lock, and holds it until `block` has returned or thrown. */
  withLock<T>(
    block: (context: Context) => Awaitable<T>,
    options?: PriorityOptions,
  ): Promise<T> {
    const demand = { weight: 1, priority: priorityOf("withLock", options) };
    return this.#lock.withPermit("withLock", block, demand, options);
  }

  /** @internal */
  protected static readonly setUp: void = /* @__PURE__ */ staticBlock(() => {
    defineMembers(this.prototype, { [Symbol.toStringTag]: "Mutex" });
  });
}

/** The members of `Mutex` whose keys are symbols. */
export interface Mutex {
  /** `"Mutex"`. The tag keeps Vue from wrapping it in a proxy. */
  get [Symbol.toStringTag](): string;
}
