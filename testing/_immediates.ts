import { checkFunction } from "../_core/check.ts";
import { callSafely } from "../_core/failure.ts";
import { captureContext, hasImmediates } from "../_core/host.ts";
import type { WaitOptions } from "../_core/types.ts";
import { Handle, promisifiedAs, whenFired } from "./_handle.ts";

/** When this many have held one timer back, they are a loop that waits for it. */
const PATIENCE = 1000;

class Immediate extends Handle {
  /** Keeps Node's `clearImmediate`, once it is back, from counting this as its own. */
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
  #ran = 0;
  /** What `#ran` was a turn ago. */
  #ranBefore = 0;
  /** The timer that they hold back, and what `#ran` was when that began. */
  #held = { timer: undefined as unknown, since: 0 };
  #isPolling = false;

  constructor(
    nextTurn: () => Promise<unknown>,
    fail: (error: unknown) => void,
  ) {
    this.#nextTurn = nextTurn;
    this.#fail = fail;
  }

  /** Whether `timer`, the clock's next, is to wait for another turn. */
  goBefore(timer: unknown): boolean {
    // One that was set through `node:timers` is the host's, and runs in a turn.
    if (this.#pending.size === 0 && hasImmediates()) this.#ran++;
    // On Deno, the promises that follow one may still be running in this turn.
    const isBusy = this.#pending.size > 0 || this.#ran > this.#ranBefore;
    this.#ranBefore = this.#ran;
    if (!isBusy || this.#held.timer !== timer) {
      this.#held = { timer, since: this.#ran };
    }
    this.#isPolling = isBusy &&
      (this.#isPolling || this.#ran - this.#held.since >= PATIENCE);
    return isBusy && !this.#isPolling;
  }

  /** Stand-ins for `setImmediate` and `clearImmediate`, where the host has them. */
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
    this.#ran++;
    callSafely(run, undefined, this.#fail);
  }
}
