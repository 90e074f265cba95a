/** The ways in which busy work lets timers and I/O run. */

import { Alarm, sleep } from "./alarm.ts";
import { onNextTurn } from "./next_turn.ts";
import type { Token } from "./token.ts";
import { type Registration, waitFor } from "./waiter.ts";

/**
 * Waits for a timer of 0 ms, and so for every timer that is due before it. That
 * takes 1 to 4 ms. Under a fake clock it waits until that clock is moved.
 */
export function yieldToTimers(token: Token | undefined): Promise<void> {
  return sleep(0, token);
}

/**
 * Waits for one turn of the event loop, with no minimum delay. It ends under any
 * fake clock too.
 */
export function yieldToEventLoop(token: Token | undefined): Promise<void> {
  return waitFor(token, "a turn of the event loop", onTurnOrTimer);
}

/**
 * Calls `callback` on the next turn of the event loop, or when a timer of 0 ms
 * fires, whichever comes first. The callback must unlink the result.
 */
export function onTurnOrTimer(callback: () => void): Registration {
  // The timer serves hosts that have nothing faster. It also keeps a fake clock
  // from skipping ahead, or from taking the wait for a hang.
  const alarm = new Alarm(0, callback);
  const turn = onNextTurn(callback);
  return {
    unlink(): void {
      alarm.clear();
      turn?.unlink();
    },
  };
}
