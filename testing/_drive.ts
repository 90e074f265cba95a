import { callSafely, reportUncaught } from "../_core/failure.ts";
import { noop } from "../_core/step.ts";
import type { Coroutine } from "../scope/_coroutine.ts";
import { describeJobTree, waitsUnder } from "../scope/_job_tree.ts";
import { TimeoutError } from "../scope/timeout_error.ts";
import { Immediates } from "./_immediates.ts";
import { checkClockIsFree, install } from "./_install.ts";
import { realAlarm, realTurns } from "./_real_clock.ts";
import type { VirtualClock } from "./_virtual_clock.ts";

/** How many turns of the event loop a test that timed out gets for its cleanup. */
const MAX_CLEANUP_TURNS = 1000;

function describeHang(
  root: Coroutine,
  test: Coroutine,
  clock: VirtualClock,
  timeout: number,
): Error {
  const unknown = test.ended
    ? "background work that goes on though it is cancelled"
    : "something that was not given the test's signal";
  const known = waitsUnder(test).join(", ") || unknown;
  const jobs = describeJobTree(test.ended ? root : test);
  return new TimeoutError(
    `The test did not end within ${timeout} real ms. At virtual time ${clock.now}, with ${clock.pending} timer(s) set, it still waits for: ${known}\n${jobs}`,
  );
}

/**
 * Installs `clock`, calls `start`, and fires timers until `root` ends. After
 * `timeout` real ms it fails, and lists the waits of `test`, a child of `root`.
 */
export async function drive(
  clock: VirtualClock,
  root: Coroutine,
  test: Coroutine,
  timeout: number,
  start: () => void,
): Promise<void> {
  checkClockIsFree("runTest");
  let wake = noop;
  let expired = false;
  const clearDeadline = realAlarm(timeout, () => {
    expired = true;
    wake();
  });
  // An async timer callback can fail when the test is already over.
  const fail = (error: unknown): void =>
    root.ended ? reportUncaught(error) : root.fail(error);
  const nextTurn = realTurns();
  const immediates = new Immediates(nextTurn, fail);
  const step = async (): Promise<void> => {
    if (!immediates.shouldDelay(clock.next)) {
      callSafely(() => clock.fireNext(), undefined, fail);
    }
    await nextTurn();
  };
  clock.onTimer = () => wake();
  root.whenEnded(() => wake());
  const restore = install(clock, immediates);
  try {
    start();
    await nextTurn();
    while (!root.ended && !expired) {
      if (clock.pending > 0) await step();
      // With no timer set, only real I/O can move the test on.
      else await new Promise<void>((resolve) => wake = resolve).then(nextTurn);
    }
    if (root.ended) return;
    root.fail(describeHang(root, test, clock, timeout));
    await nextTurn();
    for (let i = 0; i < MAX_CLEANUP_TURNS && !root.ended; i++) await step();
    throw root.error;
  } finally {
    restore();
    clearDeadline();
  }
}
