import { checkPeriod } from "../_core/check.ts";
import { traceLater } from "../_core/failure.ts";
import { after, noop } from "../_core/step.ts";
import { Timer } from "../_core/timer.ts";
import { run } from "../flow/_flow.ts";
import type { Operator } from "../flow/types.ts";
import { TimeoutError } from "../scope/timeout_error.ts";
import { operatorWithOutlet } from "./_operator.ts";

/**
 * Fails with a `TimeoutError`, after the source's cleanup, if the source is
 * silent for `ms`. The time that the collector takes does not count.
 *
 * @example A silent source
 * ```ts
 * import { first, timeout, TimeoutError, timer } from "@coldflow/flow";
 * import { assertRejects } from "@std/assert";
 *
 * await assertRejects(
 *   () => timer(60_000).pipe(timeout(1), first()),
 *   TimeoutError,
 * );
 * ```
 */
export function timeout<T>(ms: number): Operator<T> {
  checkPeriod("timeout", "ms", ms);
  return operatorWithOutlet((source, outlet, group) => {
    const timer = new Timer(
      group,
      () =>
        group.stop(
          traceLater(
            new TimeoutError(`Timed out after ${ms} ms without a value`),
          ),
        ),
    );
    outlet.onFree = () => timer.start(ms);
    timer.start(ms);
    const pass = outlet.whenFree((value: T) => {
      timer.cancel();
      outlet.push(value);
    });
    return after(run(source, pass, group), () => {
      outlet.onFree = noop;
      timer.cancel();
    });
  });
}
