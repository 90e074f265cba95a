import { checkLimit, checkPositive } from "../_core/check.ts";
import { now } from "../_core/clock.ts";
import {
  onTurnOrTimer,
  yieldToEventLoop,
  yieldToTimers,
} from "../_core/event_loop.ts";
import { after, type Sink, type Step, withCleanup } from "../_core/step.ts";
import type { Registration } from "../_core/waiter.ts";
import { run } from "../flow/_flow.ts";
import { operator } from "../flow/_operator.ts";
import type { Operator } from "../flow/types.ts";

/**
 * Lets timers and I/O run whenever the flow has kept the thread for `ms`
 * milliseconds, or after every `count` values. A flow that never really waits
 * needs it to notice a signal or Ctrl-C, to keep a page responsive, and for the
 * timers of stages such as `sample` or `groupBy` to fire.
 *
 * Prefer `{ ms }`. Its pause has no minimum delay, and ends under any fake clock.
 * The pause after a `count` is a timer of 0 ms, and needs no clock, so it is the
 * one to use on Cloudflare Workers.
 *
 * @example Stop a busy loop
 * ```ts
 * import { count, range, yieldEvery } from "@coldflow/flow";
 * import { assertRejects } from "@std/assert";
 *
 * const signal = AbortSignal.timeout(5);
 * const busy = range(0, Infinity).pipe(yieldEvery({ ms: 10 }));
 *
 * await assertRejects(() => busy.pipe(count({ signal })), DOMException);
 * ```
 *
 * @category Time
 */
export function yieldEvery<T>(
  limit: number | { readonly ms: number },
): Operator<T> {
  if (typeof limit === "object" && limit !== null) {
    checkPositive("yieldEvery", "ms", limit.ms);
    return yieldAfterTime(limit.ms);
  }
  checkLimit("yieldEvery", "count", limit);
  return yieldAfterCount(limit);
}

function yieldAfterCount<T>(count: number): Operator<T> {
  return operator("yieldEvery", (source, downstream, task) => {
    const pause = (): Step => yieldToTimers(task);
    let passed = 0;
    const sink: Sink<T> = (value) =>
      ++passed % count === 0
        ? after(downstream(value), pause)
        : downstream(value);
    return run(source, sink, task);
  });
}

function yieldAfterTime<T>(ms: number): Operator<T> {
  return operator("yieldEvery", (source, downstream, task) => {
    /** When the first value came since the event loop last turned. */
    let busySince: number | undefined;
    let turn: Registration | undefined;

    const reset = (): void => {
      turn?.unlink();
      busySince = turn = undefined;
    };
    const pauseIfDue = (): Step => {
      if (busySince === undefined || now() - busySince < ms) return;
      reset();
      return yieldToEventLoop(task);
    };
    const sink: Sink<T> = (value) => {
      if (busySince === undefined) {
        busySince = now();
        turn = onTurnOrTimer(reset);
      }
      return after(downstream(value), pauseIfDue);
    };
    return withCleanup(() => run(source, sink, task), reset);
  });
}
