import {
  checkFunction,
  checkLimit,
  checkNonNegative,
  checkOptionalFunction,
  checkOptions,
} from "../_core/check.ts";
import type { Awaitable } from "../_core/types.ts";
import type { Scope } from "../scope/types.ts";
import { CancellationRun, type Settings } from "./_cancellation_run.ts";
import { checkClockIsFree } from "./_install.ts";
import { choosePoints } from "./_points.ts";
import { Sandbox } from "./_sandbox.ts";

/**
 * Options for {@linkcode testCancellation}.
 *
 * @category Testing
 */
export interface TestCancellationOptions {
  /**
   * The virtual milliseconds that a run may take to end after its cancellation.
   *
   * @default {0}
   */
  readonly within?: number | undefined;
  /** Is called after each run, and throws if the run left something wrong. It may be async. */
  readonly check?: (() => unknown) | undefined;
  /**
   * The virtual milliseconds after which an endless block is cancelled.
   *
   * @default {Infinity}
   */
  readonly runFor?: number | undefined;
  /**
   * The most runs after the first. If there are more points than this, an even
   * sample of them is tried.
   *
   * @default {1000}
   */
  readonly maxRuns?: number | undefined;
}

/**
 * Tests that `block` stops cleanly wherever it is cancelled. It runs the block
 * once on a virtual clock. Then it runs it many more times, and cancels each run
 * at another point: during each wait, and after each microtask that follows the
 * start or a timer. The block must do the same each time, and use no real I/O.
 *
 * @example Find a wait that was not given the context
 * ```ts
 * // Wrong on purpose: `pause` takes no context.
 * import { delay } from "@coldflow/flow";
 * import { testCancellation } from "@coldflow/flow/testing";
 * import { assertRejects } from "@std/assert";
 *
 * const pause = () => delay(100);
 *
 * await testCancellation((scope) => delay(100, scope));
 * await assertRejects(
 *   () => testCancellation(pause),
 *   Error,
 *   "ended 100 ms after its cancellation",
 * );
 * ```
 *
 * @throws {Error} If a run ends late, never ends, leaves a timer, or fails with
 * anything but its cancellation, or if `check` throws. The message gives the
 * point of the cancellation, and where each open wait was started.
 * @category Testing
 */
export function testCancellation(
  block: (scope: Scope) => Awaitable<unknown>,
  options?: TestCancellationOptions,
): Promise<void> {
  checkFunction("testCancellation", "block", block);
  checkOptions("testCancellation", options);
  const { within = 0, check, runFor = Infinity, maxRuns = 1000 } = options ??
    {};
  checkNonNegative("testCancellation", "within", within);
  checkOptionalFunction("testCancellation", "check", check);
  checkNonNegative("testCancellation", "runFor", runFor);
  checkLimit("testCancellation", "maxRuns", maxRuns);
  return runAll({ block, check, within, runFor }, maxRuns);
}

async function runAll(settings: Settings, maxRuns: number): Promise<void> {
  checkClockIsFree("testCancellation");
  const sandbox = new Sandbox();
  const restore = sandbox.install();
  try {
    // This keeps the caller's frames and microtasks out of the first run.
    await sandbox.nextTurn();
    const events = await new CancellationRun(sandbox, settings).record();
    for (const point of choosePoints(events, maxRuns)) {
      await new CancellationRun(sandbox, settings).cancelAt(point);
    }
  } finally {
    restore();
  }
}
