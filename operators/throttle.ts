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
import { operatorWithEmitter } from "../flow/_operator.ts";
import type { Operator } from "../flow/types.ts";

/**
 * Options for {@linkcode throttle}. At least one of them must be true.
 *
 * @category Time
 */
export interface ThrottleOptions {
  /**
   * Whether to emit the value that starts a window.
   *
   * @default {true}
   */
  readonly leading?: boolean | undefined;
  /**
   * Whether to emit a window's last value when the window ends. That starts the
   * next window.
   *
   * @default {false}
   */
  readonly trailing?: boolean | undefined;
}

/**
 * Emits at most one value in each window of `ms`, and drops the rest. The
 * source waits while the collector is busy.
 *
 * If the source completes while a trailing value is pending, that value is
 * emitted when its window ends. If the source fails, it is dropped.
 *
 * In RxJS, this is `throttleTime`. With only `trailing`, it is close to
 * `auditTime`.
 *
 * @throws {RangeError} If `leading` and `trailing` are both false.
 *
 * @example The start of a burst
 * ```ts
 * import { flowOf, throttle, toArray } from "@coldflow/flow";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(await flowOf(1, 2, 3).pipe(throttle(1000), toArray()), [1]);
 * ```
 *
 * @category Time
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
    group.stage?.describe({ queued: () => pending === NONE ? 0 : 1 });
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
