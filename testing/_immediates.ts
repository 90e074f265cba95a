import { checkFunction } from "../_core/check.ts";
import { callSafely } from "../_core/failure.ts";
import { captureContext, hasImmediates } from "../_core/host.ts";
import type { WaitOptions } from "../_core/types.ts";
import { Handle, promisifiedAs, whenFired } from "./_handle.ts";

/** After this many in a row, they are a loop that waits for the clock. */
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
  #inARow = 0;
  /** What `#inARow` was a turn ago. */
  #seen = 0;

  constructor(
    nextTurn: () => Promise<unknown>,
    fail: (error: unknown) => void,
  ) {
    this.#nextTurn = nextTurn;
    this.#fail = fail;
  }

  /** Whether the clock is to stand still for this turn. */
  goFirst(): boolean {
    // One that was set through `node:timers` is the host's, and runs in a turn.
    if (this.#pending.size === 0 && hasImmediates()) this.#inARow++;
    // On Deno, the promises that follow one may still be running in this turn.
    const isBusy = this.#pending.size > 0 || this.#inARow > this.#seen;
    if (!isBusy) this.#inARow = 0;
    this.#seen = this.#inARow;
    return isBusy && this.#inARow < PATIENCE;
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
    this.#inARow++;
    callSafely(run, undefined, this.#fail);
  }
}
