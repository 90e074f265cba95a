import { captureContext } from "../_core/async_context.ts";
import { checkFunction } from "../_core/check.ts";
import { callSafely } from "../_core/failure.ts";
import type { WaitOptions } from "../_core/types.ts";
import { Handle, promisifiedAs, whenFired } from "./_handle.ts";
import { hasImmediates } from "./_host.ts";

/** After this many immediates delay one timer, we assume that they poll for it. */
const MAX_BEFORE_TIMER = 1000;

class Immediate extends Handle {
  /** Makes Node's own `clearImmediate` ignore this handle after the test. */
  readonly _destroyed = true;
}

/**
 * The `setImmediate` callbacks of a test. They take no time, so they run on real
 * turns of the event loop, and the virtual clock waits for them.
 */
export class Immediates {
  readonly #nextTurn: () => Promise<unknown>;
  readonly #fail: (error: unknown) => void;
  readonly #pending = new Map<Immediate, () => unknown>();
  #runCount = 0;
  #runCountLastTurn = 0;
  /** The timer that is being delayed, and the `#runCount` when the delay began. */
  #delayed = { timer: undefined as unknown, since: 0 };
  #isPolling = false;

  constructor(
    nextTurn: () => Promise<unknown>,
    fail: (error: unknown) => void,
  ) {
    this.#nextTurn = nextTurn;
    this.#fail = fail;
  }

  /** Whether the clock's next `timer` must wait a turn, so that immediates run first. */
  shouldDelay(timer: unknown): boolean {
    // An immediate from `node:timers` is not in `#pending`, so ask the host.
    if (this.#pending.size === 0 && hasImmediates()) this.#runCount++;
    // On Deno, the microtasks that follow an immediate may still be running in this turn.
    const isBusy = this.#pending.size > 0 ||
      this.#runCount > this.#runCountLastTurn;
    this.#runCountLastTurn = this.#runCount;
    if (!isBusy || this.#delayed.timer !== timer) {
      this.#delayed = { timer, since: this.#runCount };
    }
    this.#isPolling = isBusy &&
      (this.#isPolling ||
        this.#runCount - this.#delayed.since >= MAX_BEFORE_TIMER);
    return isBusy && !this.#isPolling;
  }

  /** Replacements for `setImmediate` and `clearImmediate`, where the host has them. */
  globals(): Record<string, unknown> {
    const { clearImmediate } = globalThis as {
      clearImmediate?(handle: unknown): void;
    };
    if (!("setImmediate" in globalThis)) return {};
    return {
      setImmediate: promisifiedAs(
        this.#set,
        (value: unknown, options?: WaitOptions) =>
          whenFired(this.#set, value, options),
      ),
      clearImmediate(handle: unknown): void {
        if (handle instanceof Immediate) handle.close();
        else clearImmediate?.(handle);
      },
    };
  }

  readonly #set = (
    callback: (...args: unknown[]) => unknown,
    ...args: unknown[]
  ): Handle => {
    checkFunction("setImmediate", "callback", callback);
    const handle: Immediate = new Immediate(() => this.#pending.delete(handle));
    const inContext = captureContext();
    this.#pending.set(
      handle,
      () => inContext(() => callback.apply(handle, args)),
    );
    // Turns need not come in the order in which they were asked for.
    this.#nextTurn().then(() => this.#runOldest());
    return handle;
  };

  #runOldest(): void {
    const [oldest] = this.#pending;
    if (!oldest) return;
    const [handle, run] = oldest;
    this.#pending.delete(handle);
    this.#runCount++;
    callSafely(run, undefined, this.#fail);
  }
}
