import { checkPositive } from "../_core/check.ts";
import { NONE } from "../_core/none.ts";
import { after } from "../_core/step.ts";
import { Timer } from "../_core/timer.ts";
import { run } from "../flow/_flow.ts";
import { operatorWithEmitter } from "../flow/_operator.ts";
import type { Operator } from "../flow/types.ts";

/**
 * Every `ms` from the start of the collection, emits the latest value if there
 * is a new one. If the collector is busy then, nothing is emitted. The source
 * never waits, and a value that is pending when it ends is dropped.
 *
 * In RxJS, this is `sampleTime`.
 *
 * @example One reading a second
 * ```ts
 * import { interval, sample, take, toArray } from "@coldflow/flow";
 * import { runTest } from "@coldflow/flow/testing";
 * import { assertEquals } from "@std/assert";
 *
 * await runTest(async () => {
 *   const readings = interval(300).pipe(sample(1000), take(2));
 *
 *   assertEquals(await readings.pipe(toArray()), [2, 5]);
 * });
 * ```
 *
 * @category Time
 */
export function sample<T>(ms: number): Operator<T> {
  checkPositive("sample", "ms", ms);
  return operatorWithEmitter("sample", (source, emitter, group) => {
    let pending: T | typeof NONE = NONE;
    group.stage?.describe({ queued: () => pending === NONE ? 0 : 1 });
    const timer: Timer = new Timer(group, () => {
      timer.start(ms);
      if (pending === NONE || emitter.isBusy) return;
      const value = pending;
      pending = NONE;
      emitter.push(value);
    });
    timer.start(ms);
    return after(
      run(source, (value) => void (pending = value), group),
      () => timer.cancel(),
    );
  });
}
