/** The platform's timer functions, on a virtual clock. */
import { captureContext } from "../_core/async_context.ts";
import { checkFunction } from "../_core/check.ts";
import type { WaitOptions } from "../_core/types.ts";
import { Handle, promisifiedAs, whenFired } from "./_handle.ts";
import { FIRST_ID, type VirtualClock } from "./_virtual_clock.ts";

type Callback = (...args: unknown[]) => unknown;

/** Replacements for `setTimeout`, `setInterval` and the two that clear them. */
export function virtualTimers(clock: VirtualClock): Record<string, unknown> {
  const { clearTimeout } = globalThis;
  const cleared = new Set<number>();

  function clear(handle: unknown): void {
    const id = Number(handle);
    if (!(id >= FIRST_ID)) return clearTimeout(handle as number);
    cleared.add(id);
    clock.clear(id);
  }

  function setter(name: "setTimeout" | "setInterval") {
    const repeats = name === "setInterval";
    return (callback: Callback, ms: number, ...args: unknown[]): Handle => {
      checkFunction(name, "callback", callback);
      // As on a real clock, a wait that does not fit in 31 bits counts as 0.
      const wait = Math.max(ms > 0 && ms < 2 ** 31 ? ms : 0, repeats ? 1 : 0);
      const inContext = captureContext();
      const fire = (): unknown => {
        if (repeats) refresh();
        return inContext(() => callback.apply(handle, args));
      };
      const id = clock.schedule(wait, fire, { kind: name });
      const refresh = (): Handle => {
        if (!cleared.has(id)) clock.schedule(wait, fire, { id, kind: name });
        return handle;
      };
      // It serves both as the number that browsers return and as Node's object.
      const handle: Handle = Object.assign(new Handle(() => clear(id)), {
        [Symbol.toPrimitive]: () => id,
        refresh,
      });
      return handle;
    };
  }

  const setTimeout = setter("setTimeout");
  return {
    setTimeout: promisifiedAs(
      setTimeout,
      (ms: number, value: unknown, options?: WaitOptions) =>
        whenFired((callback) => setTimeout(callback, ms), value, options),
    ),
    setInterval: setter("setInterval"),
    clearTimeout: clear,
    clearInterval: clear,
  };
}

/** The replacement for `AbortSignal.timeout`. */
export function timeoutSignal(clock: VirtualClock, ms: number): AbortSignal {
  const controller = new AbortController();
  const reason = new DOMException("The operation timed out", "TimeoutError");
  const inContext = captureContext();
  const abort = (): void => inContext(() => controller.abort(reason));
  clock.schedule(ms > 0 ? Number(ms) : 0, abort, {
    kind: "AbortSignal.timeout",
  });
  return controller.signal;
}
