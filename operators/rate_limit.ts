import { Alarm } from "../_core/alarm.ts";
import { checkLimit, checkPositive } from "../_core/check.ts";
import { type Link, List } from "../_core/list.ts";
import { Permits } from "../_core/permits.ts";
import { withCleanup } from "../_core/step.ts";
import { run } from "../flow/_flow.ts";
import { operator } from "../flow/_operator.ts";
import type { Operator } from "../flow/types.ts";
import { permitSink } from "./_parts/slots.ts";

/**
 * Lets at most `count` values pass in any period of `perMs` milliseconds. The
 * window slides, and each collection has its own. It drops nothing: the source
 * waits.
 *
 * To limit when a later stage starts its calls, or to share one limit among
 * collections, use a `RateLimiter`.
 *
 * @example Two a second
 * ```ts
 * import { map, range, rateLimit, toArray } from "@coldflow/flow";
 * import { runTest } from "@coldflow/flow/testing";
 * import { assertEquals } from "@std/assert";
 *
 * await runTest(async (test) => {
 *   const times = range(0, 5).pipe(rateLimit(2, 1000), map(() => test.now));
 *
 *   assertEquals(await times.pipe(toArray()), [0, 0, 1000, 1000, 2000]);
 * });
 * ```
 *
 * @category Time
 */
export function rateLimit<T>(count: number, perMs: number): Operator<T> {
  checkLimit("rateLimit", "count", count);
  checkPositive("rateLimit", "perMs", perMs);
  return operator("rateLimit", (source, downstream, task) => {
    if (count === Infinity) return run(source, downstream, task);
    // Each value holds a permit for `perMs`, which makes the window slide. A
    // `RateLimiter` reads the clock instead, because it never ends and so could
    // not clear such timers. Timers alone stay exact in tests that fake only
    // `setTimeout`.
    const permits = new Permits(count, "a turn of rateLimit");
    const alarms = new List<Alarm>();
    const pass = permitSink(permits, task, (value: T) => {
      const link: Link<Alarm> = alarms.add(
        new Alarm(perMs, () => {
          link.unlink();
          permits.release();
        }),
      );
      return downstream(value);
    });
    return withCleanup(() => run(source, pass, task), () => {
      for (let next; (next = alarms.shift());) next.clear();
    });
  });
}
