import { checkOptionalFunction } from "../_core/check.ts";
import { isThenable, noop } from "../_core/step.ts";
import { Task } from "../_core/task.ts";
import type { Awaitable } from "../_core/types.ts";
import type { Coroutine } from "./_coroutine.ts";
import type { ResultOptions } from "./result_options.ts";
import type { Scope } from "./types.ts";

/**
 * What the blocks of one call have returned. Each result goes either to the
 * caller or to `onUndelivered`. With no such handler, this adds no step.
 */
export class Results<T> {
  readonly #onUndelivered: ((result: T) => unknown) | undefined;
  readonly #returned = new Map<Coroutine, T>();

  constructor(name: string, options: ResultOptions<T> | undefined) {
    this.#onUndelivered = options?.onUndelivered;
    checkOptionalFunction(name, "onUndelivered", this.#onUndelivered);
  }

  /** Starts `block` in `job`, and remembers what it returns. */
  start(job: Coroutine<T>, block: (scope: Scope) => Awaitable<T>): void {
    job.start(() => {
      const result = block(job.toScope());
      if (!this.#onUndelivered) return result;
      const remember = (value: T): void => void this.#returned.set(job, value);
      if (!isThenable(result)) {
        remember(result);
        return result;
      }
      // The job waits for this same promise, so it ends no later for being watched.
      const promise = Promise.resolve(result);
      promise.then(remember, noop);
      return promise;
    });
  }

  /**
   * Gives the promise for the caller. `outcome` settles once `call` has ended,
   * and if it resolves, then to the result of `winner()`.
   */
  deliver(
    call: Coroutine,
    outcome: Promise<T>,
    winner: () => Coroutine = () => call,
  ): Promise<T> {
    return this.#onUndelivered ? this.#settle(call, outcome, winner) : outcome;
  }

  async #settle(
    call: Coroutine,
    outcome: Promise<T>,
    winner: () => Coroutine,
  ): Promise<T> {
    const failures = new Task();
    const { parent } = call;
    const discardAllBut = async (kept?: Coroutine): Promise<void> => {
      const onUndelivered = this.#onUndelivered!;
      for (const [job, result] of this.#returned) {
        if (job === kept) continue;
        this.#returned.delete(job);
        try {
          await onUndelivered(result);
        } catch (error) {
          failures.recordFailure(error, parent);
        }
      }
    };

    try {
      const result = await outcome;
      if (this.#returned.size > 1) {
        await discardAllBut(winner());
        // If that failed, or an abort came meanwhile, the winner is undelivered too.
        failures.throwIfFailed();
        parent?.pollSignal();
        parent?.throwIfCancelled();
      }
      return result;
    } catch (error) {
      // A timeout or an abort is not recorded, so a failure replaces it. If it
      // were only attached, whoever ignores the cancellation would lose it.
      if (call.failed) failures.recordFailure(error);
      await discardAllBut();
      failures.throwIfFailed();
      throw error;
    }
  }
}
