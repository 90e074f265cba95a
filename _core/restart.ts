import { Alarm, sleep } from "./alarm.ts";
import { always, loop, type Step } from "./step.ts";
import type { Token } from "./token.ts";

/** How many restarts go by before it asks whether timers are running. */
const UNWATCHED = 16;
/** How long timers may be kept out. Under a fake clock only the count moves. */
const PATIENCE = { ms: 10, restarts: 10_000 };

/**
 * `loop` for work that is started again and again, and may never really wait.
 * It sets a timer as a canary, and pauses only if that is kept from firing. A
 * pause stands in place of a turn, so `more` is asked again after it.
 */
export function restarting(
  token: Token,
  more: () => boolean,
  turn: () => Step,
): Step {
  let restarts = 0;
  let canary: Alarm | undefined;
  let since = 0;
  const reset = (): void => {
    canary?.unlink();
    canary = undefined;
    restarts = 0;
  };
  const pause = (): Step => {
    reset();
    return sleep(0, token);
  };
  const politely = (): Step => {
    if (++restarts === UNWATCHED) {
      canary = new Alarm(0, reset);
      since = Date.now();
    }
    const isOverdue = canary &&
      (restarts > PATIENCE.restarts ||
        Math.abs(Date.now() - since) > PATIENCE.ms);
    return isOverdue ? pause() : turn();
  };
  return always(() => loop(more, politely), reset);
}
