import { checkLimit } from "../_core/check.ts";
import { defineMembers, staticBlock } from "../_core/static_block.ts";
import type { Awaitable, Context } from "../_core/types.ts";
import { optionsAmong, priorityOf, weightOf } from "./_demand.ts";
import { Lock } from "./_lock.ts";
import type { PermitOptions, WeightOptions } from "./lock_options.ts";

/**
 * Limits how many calls are under way at once, whoever makes them. Permits go
 * out by `priority`, and then first come, first served, so a light caller never
 * passes a heavy one.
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
 *
 * @example A lock for each key
 * ```ts
 * import { delay, Semaphore } from "@coldflow/flow";
 * import { runTest } from "@coldflow/flow/testing";
 * import { assertEquals } from "@std/assert";
 *
 * await runTest(async (test) => {
 *   const accounts = new Semaphore(Infinity);
 *   const update = (key: string) =>
 *     accounts.withPermit((ctx) => delay(100, ctx).then(() => test.now), {
 *       ...test,
 *       key,
 *     });
 *
 *   assertEquals(await Promise.all(["a", "a", "b"].map(update)), [100, 200, 100]);
 * });
 * ```
 *
 * @category Locks and limits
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

  /**
   * How many permits are free. It is never negative. Some may be free while a
   * caller waits for more than that.
   */
  get availablePermits(): number {
    return this.#lock.available;
  }

  /** How many callers are waiting, for permits or for their keys. */
  get waiting(): number {
    return this.#lock.waiting;
  }

  /**
   * Waits for a permit, or for `weight` of them. If it rejects, you hold none.
   * If it resolves, you hold them and must release them.
   *
   * @throws {RangeError} If `weight` is more than the semaphore has in all.
   */
  acquire(options?: WeightOptions): Promise<void> {
    const weight = weightOf("acquire", options, this.#lock.count);
    const priority = priorityOf("acquire", options);
    return this.#lock.acquire("acquire", { weight, priority }, options);
  }

  /** Takes a permit if one is free and nobody waits for one, and tells whether it did. */
  tryAcquire(): boolean;
  /**
   * Takes `weight` permits if they are free and nobody waits, and tells whether
   * it did.
   *
   * @throws {RangeError} If `weight` is more than the semaphore has in all.
   */
  tryAcquire(options: WeightOptions | undefined): boolean;
  tryAcquire(...args: unknown[]): boolean {
    const weight = weightOf("tryAcquire", optionsAmong(args), this.#lock.count);
    return this.#lock.tryAcquire(weight);
  }

  /**
   * Gives a permit back.
   *
   * @throws {Error} If none is held.
   */
  release(): void;
  /**
   * Gives `weight` permits back.
   *
   * @throws {Error} If fewer are held. It then gives back none.
   */
  release(options: WeightOptions | undefined): void;
  release(...args: unknown[]): void {
    this.#lock.release(weightOf("release", optionsAmong(args), Infinity));
  }

  /**
   * Waits for a permit, or for `weight` of them, and holds them until `block`
   * has returned or thrown. With a `key`, it first waits for the earlier calls
   * that have the same one. No other method takes a key.
   *
   * @throws {RangeError} If `weight` is more than the semaphore has in all.
   */
  withPermit<T>(
    block: (context: Context) => Awaitable<T>,
    options?: PermitOptions,
  ): Promise<T> {
    const weight = weightOf("withPermit", options, this.#lock.count);
    const priority = priorityOf("withPermit", options);
    const demand = { weight, priority, key: options?.key };
    return this.#lock.withPermit("withPermit", block, demand, options);
  }

  /**
   * Changes the number of permits, and at once serves the waiters that now fit.
   * Callers keep the permits that they hold. A waiter whose weight is more than
   * `permits` rejects with a `RangeError`.
   */
  resize(permits: number): void {
    checkLimit("resize", "permits", permits);
    this.#lock.resize(permits);
  }

  /** @internal */
  protected static readonly setUp: void = /* @__PURE__ */ staticBlock(() => {
    defineMembers(this.prototype, { [Symbol.toStringTag]: "Semaphore" });
  });
}

/** The members of `Semaphore` whose keys are symbols. */
export interface Semaphore {
  /** `"Semaphore"`. The tag keeps Vue from wrapping it in a proxy. */
  get [Symbol.toStringTag](): string;
}
