import {
  badArgument,
  checkBoolean,
  checkOptions,
  checkPositive,
} from "../_core/check.ts";
import { NONE } from "../_core/none.ts";
import { after } from "../_core/step.ts";
import { Timer } from "../_core/timer.ts";
import { run } from "../flow/_flow.ts";
import type { Operator } from "../flow/types.ts";
import { operatorWithEmitter } from "./_operator.ts";

/** Options for {@linkcode throttle}. At least one edge must be on. */
export interface ThrottleOptions {
  /** Emits the value that opens a window. True by default. */
  readonly leading?: boolean | undefined;
  /** Emits a window's last value as it closes, opening the next. False by default. */
  readonly trailing?: boolean | undefined;
}

/**
 * Emits at most one value every `ms`, and drops the rest. A trailing value
 * pending at the end is emitted when its window closes, and dropped on a
 * failure. The source waits while the collector is busy.
 *
 * @example The start of a burst
 * ```ts
 * import { flowOf, throttle, toArray } from "@coldflow/flow";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(await flowOf(1, 2, 3).pipe(throttle(1000), toArray()), [1]);
 * ```
 */
export function throttle<T>(
  ms: number,
  options?: ThrottleOptions,
): Operator<T> {
  checkPositive("throttle", "ms", ms);
  checkOptions("throttle", options);
  const { leading = true, trailing = false } = options ?? {};
  checkBoolean("throttle", "leading", leading);
  checkBoolean("throttle", "trailing", trailing);
  if (!leading && !trailing) {
    badArgument(
      "throttle",
      "trailing",
      "true when leading is false",
      trailing,
      RangeError,
    );
  }
  return operatorWithEmitter("throttle", (source, emitter, group) => {
    let pending: T | typeof NONE = NONE;
    let ended = false;
    const window: Timer = new Timer(group, () => {
      if (pending === NONE) return;
      const value = pending;
      pending = NONE;
      if (!ended) window.start(ms);
      emitter.push(value);
    });
    const sink = emitter.whenFree((value: T) => {
      const opens = !window.isRunning;
      if (opens) window.start(ms);
      if (opens && leading) {
        emitter.push(value);
        return emitter.ready();
      }
      if (trailing) pending = value;
    });
    return after(run(source, sink, group), () => {
      ended = true;
      if (pending === NONE) window.cancel();
    });
  });
}
