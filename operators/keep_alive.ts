import { checkPositive } from "../_core/check.ts";
import type { Sink } from "../_core/step.ts";
import { Timer } from "../_core/timer.ts";
import { operatorWithEmitter } from "../flow/_operator.ts";
import type { Operator } from "../flow/types.ts";
import { runWithIdleTimer } from "./_parts/run.ts";

/**
 * Passes values on, and also emits `value` whenever the source has emitted
 * nothing for `ms`, even before its first value. The time that the collector
 * takes does not count.
 *
 * @example Heartbeats until the answer
 * ```ts
 * import { keepAlive, map, timer, toArray } from "@coldflow/flow";
 * import { runTest } from "@coldflow/flow/testing";
 * import { assertEquals } from "@std/assert";
 *
 * await runTest(async () => {
 *   const answer = timer(2500).pipe(map(() => "done"), keepAlive(1000, "ping"));
 *
 *   assertEquals(await answer.pipe(toArray()), ["ping", "ping", "done"]);
 * });
 * ```
 *
 * @category Time
 */
export function keepAlive<T, R = T>(ms: number, value: R): Operator<T, T | R> {
  checkPositive("keepAlive", "ms", ms);
  return operatorWithEmitter<T, T | R>(
    "keepAlive",
    (source, emitter, group) => {
      const timer = new Timer(group, () => emitter.push(value));
      const pass: Sink<T | R> = (it) => {
        emitter.push(it);
        return emitter.ready();
      };
      timer.start(ms);
      return runWithIdleTimer<T | R>(source, pass, group, {
        emitter,
        timer,
        ms,
      });
    },
  );
}
