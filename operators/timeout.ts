import { TimeLimit } from "../_core/alarm.ts";
import { checkOptions, checkPositive } from "../_core/check.ts";
import { Timer } from "../_core/timer.ts";
import { operatorWithEmitter } from "../flow/_operator.ts";
import type { Operator } from "../flow/types.ts";
import { TimeoutError } from "../scope/timeout_error.ts";
import { runWithIdleTimer } from "./_parts/run.ts";

/**
 * Options for {@linkcode timeout}.
 *
 * @category Time
 */
export interface TimeoutOptions {
  /**
   * The time limit for the first value. Like `ms`, it may be `Infinity`.
   *
   * @default {ms}
   */
  readonly first?: number | undefined;
}

/**
 * Fails if the source emits nothing for `ms` milliseconds. The time that the
 * collector takes does not count. The source runs at most one value ahead of
 * the collector.
 *
 * @throws {TimeoutError} From the collection, after the source's cleanup.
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
 *
 * @category Time
 */
export function timeout<T>(ms: number, options?: TimeoutOptions): Operator<T> {
  checkPositive("timeout", "ms", ms);
  checkOptions("timeout", options);
  const { first = ms } = options ?? {};
  checkPositive("timeout", "first", first);
  return operatorWithEmitter("timeout", (source, emitter, group) => {
    let limit = first;
    const expire = (): void => {
      const message = `Timed out after ${limit} ms without a value`;
      group.stop(new TimeoutError(message));
    };
    const timer = new Timer(group, expire, TimeLimit);
    const pass = (value: T): void => {
      limit = ms;
      emitter.push(value);
    };
    timer.start(first);
    return runWithIdleTimer(source, pass, group, { emitter, timer, ms });
  });
}
