import { checkDelay, checkNonNegative } from "../_core/check.ts";
import { after, type Sink } from "../_core/step.ts";
import { Timer } from "../_core/timer.ts";
import type { Callback } from "../_core/types.ts";
import { run } from "../flow/_flow.ts";
import { operatorWithEmitter } from "../flow/_operator.ts";
import type { Operator } from "../flow/types.ts";

/**
 * Emits a value once `ms` milliseconds have passed without a newer one. `ms`
 * may be a function of the value. A pending value is emitted at once when the
 * source completes, and dropped if the source fails.
 *
 * The source runs at most one value ahead of a busy collector.
 *
 * In RxJS, this is `debounceTime`.
 *
 * @example The end of a burst
 * ```ts
 * import { debounce, flowOf, toArray } from "@coldflow/flow";
 * import { assertEquals } from "@std/assert";
 *
 * const values = await flowOf("k", "ko", "kot").pipe(debounce(300), toArray());
 *
 * assertEquals(values, ["kot"]);
 * ```
 *
 * @category Time
 */
export function debounce<T>(ms: number | Callback<T, number>): Operator<T> {
  if (typeof ms !== "function") checkNonNegative("debounce", "ms", ms);
  return operatorWithEmitter("debounce", (source, emitter, group) => {
    let pending: T | undefined;
    const emitPending = (): void => {
      const value = pending as T;
      pending = undefined;
      emitter.push(value);
    };
    const timer = new Timer(group, emitPending);
    group.stage?.describe({ queued: () => timer.isRunning ? 1 : 0 });
    const schedule = (wait: number, value: T): void => {
      pending = value;
      if (wait > 0) return timer.start(wait);
      timer.cancel();
      emitPending();
    };
    const sink: Sink<T> = typeof ms === "number"
      ? (value) => schedule(ms, value)
      : (value) => {
        // The new value replaces the pending one now, even if `ms` is slow to
        // return.
        timer.cancel();
        return after(ms(value, group.context), (wait) => {
          checkDelay("debounce", "the result of ms", wait);
          group.throwIfCancelled();
          schedule(wait, value);
        });
      };
    return after(run(source, emitter.whenFree(sink), group), timer.flush);
  });
}
