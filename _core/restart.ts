import { Alarm } from "./alarm.ts";
import { areTimersReal, now } from "./clock.ts";
import { yieldToTimers } from "./event_loop.ts";
import { loop, type Step, withCleanup } from "./step.ts";
import type { Token } from "./token.ts";

/** After this many restarts, the loop starts to check whether timers can fire. */
const RESTARTS_BEFORE_CHECK = 16;
/** How long the loop may keep timers from firing. */
const MAX_BUSY_MS = 10;
/** The same limit for a fake clock, which does not move while the loop runs. */
const MAX_BUSY_RESTARTS = 10_000;

/**
 * Like `loop`, for work that is restarted again and again and may never really
 * wait. It sets a timer, and pauses only if that timer does not get to fire.
 * After a pause, `condition` is checked again.
 */
export function restartLoop(
  token: Token,
  condition: () => boolean,
  body: () => Step,
): Step {
  let restarts = 0;
  let alarm: Alarm | undefined;
  let alarmSetAt = 0;

  const reset = (): void => {
    alarm?.clear();
    alarm = undefined;
    restarts = 0;
  };
  const restartOrPause = (): Step => {
    if (++restarts === RESTARTS_BEFORE_CHECK) {
      alarm = new Alarm(0, reset);
      alarmSetAt = now();
    }
    const isOverdue = alarm &&
      (restarts > MAX_BUSY_RESTARTS ||
        (now() - alarmSetAt > MAX_BUSY_MS && areTimersReal()));
    if (!isOverdue) return body();
    reset();
    return yieldToTimers(token);
  };
  return withCleanup(() => loop(condition, restartOrPause), reset);
}
