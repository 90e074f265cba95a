import { sleep } from "../_core/alarm.ts";
import { checkLimit } from "../_core/check.ts";
import { after, type Sink, type Step } from "../_core/step.ts";
import { run } from "../flow/_flow.ts";
import type { Operator } from "../flow/types.ts";
import { operator } from "./_operator.ts";

/**
 * Lets timers and I/O run after every `count` values. Without it, a flow that
 * never waits for the event loop blocks them, so not even a timeout can abort
 * it.
 *
 * @example Stop a busy loop
 * ```ts
 * import { count, range, yieldEvery } from "@coldflow/flow";
 * import { assertRejects } from "@std/assert";
 *
 * const signal = AbortSignal.timeout(5);
 * const busy = range(0, Infinity).pipe(yieldEvery(10_000));
 *
 * await assertRejects(() => busy.pipe(count({ signal })), DOMException);
 * ```
 *
 * @category Time
 */
export function yieldEvery<T>(count: number): Operator<T> {
  checkLimit("yieldEvery", "count", count);
  return operator("yieldEvery", (source, downstream, task) => {
    const pause = (): Step => sleep(0, task);
    let passed = 0;
    const sink: Sink<T> = (value) =>
      ++passed % count === 0
        ? after(downstream(value), pause)
        : downstream(value);
    return run(source, sink, task);
  });
}
