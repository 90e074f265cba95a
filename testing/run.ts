import { sleep } from "../_core/alarm.ts";
import {
  checkFunction,
  checkNumber,
  checkOptions,
  checkPositive,
} from "../_core/check.ts";
import type { Awaitable } from "../_core/types.ts";
import { waitFor } from "../_core/waiter.ts";
import { Coroutine } from "../scope/_coroutine.ts";
import type { Scope } from "../scope/types.ts";
import { drive } from "./_drive.ts";
import { VirtualClock } from "./_virtual_clock.ts";

/**
 * The scope of a test on a virtual clock.
 *
 * @category Testing
 */
export interface TestScope extends Scope {
  /** Virtual milliseconds since the test began. A getter: do not destructure it. */
  readonly now: number;
  /** For endless work, such as `shareIn`. It is cancelled when the test ends. */
  readonly background: Scope;
  /** Moves the clock forward by `ms`, and runs every timer that is due by the new time. */
  advance: (ms: number) => Promise<void>;
}

/**
 * Options for {@linkcode runTest}.
 *
 * @category Testing
 */
export interface RunTestOptions {
  /**
   * Real milliseconds after which the test fails.
   *
   * @default {5000}
   */
  readonly timeout?: number | undefined;
}

/**
 * Runs `block` in a scope on a virtual clock, which jumps to the next timer
 * whenever nothing else can run. It replaces `setTimeout`, `setInterval`,
 * `Date`, `performance.now` and `AbortSignal.timeout`, so only one test can use
 * it at a time. A test runner's fake timers may be on, and are left as they
 * were. The clock does not wait for real I/O.
 *
 * - The clock stands still while a `setImmediate` callback is pending. After
 *   1,000 of them in a row, it takes them for a polling loop, and moves anyway.
 * - Timers stay real if they were imported from `node:timers` or
 *   `node:timers/promises`, or saved in a variable before the test. A timeout
 *   around one fires at once. Use `delay`, or call `promisify(setTimeout)`
 *   inside the test. The clock does wait for an imported `setImmediate`, except
 *   on Bun.
 * - `Intl.DateTimeFormat` reads the real clock unless it is given a date, so
 *   pass it `new Date()`.
 * - Under a runner's fake timers, the clock starts from their date. If they
 *   also fake `process.nextTick` and `queueMicrotask`, as Jest's do, those two
 *   stay under their control.
 *
 * @example An hour in no time
 * ```ts
 * import { delay } from "@coldflow/flow";
 * import { runTest } from "@coldflow/flow/testing";
 * import { assertEquals } from "@std/assert";
 *
 * await runTest(async (test) => {
 *   await delay(3_600_000, test);
 *
 *   assertEquals(test.now, 3_600_000);
 * });
 * ```
 *
 * @throws {TimeoutError} If the test has not ended after `timeout` real
 * milliseconds. The message says what it still waits for.
 * @category Testing
 */
export function runTest<T>(
  block: (test: TestScope) => Awaitable<T>,
  options?: RunTestOptions,
): Promise<T> {
  checkFunction("runTest", "block", block);
  checkOptions("runTest", options);
  const { timeout = 5000 } = options ?? {};
  checkPositive("runTest", "timeout", timeout);
  const clock = new VirtualClock();
  const root = new Coroutine<void>(undefined);
  const background = root.child<void>("runTest", "background");
  const test = root.child<T>("runTest", "test");
  const scope = Object.assign(test.toScope(), {
    now: 0,
    background: background.toScope(),
    advance(ms: number): Promise<void> {
      checkNumber(
        "advance",
        "ms",
        ms,
        "a finite, non-negative number",
        (n) => n >= 0 && n < Infinity,
      );
      return waitFor(test, `advance(${ms})`, (done) => {
        const id = clock.schedule(ms, done, { isLast: true });
        return { unlink: () => clock.clear(id) };
      });
    },
  });
  Object.defineProperty(scope, "now", { get: () => clock.now });
  const start = (): void =>
    root.start(() => {
      background.start(() => sleep(Infinity, background));
      test.whenEnded(() => background.abort(undefined));
      test.start(() => block(scope));
    });
  return drive(clock, root, test, timeout, start).then(() => root.result())
    .then(() => test.result());
}
