/**
 * A wait on a cancelled token is refused at once. A loop that catches that and
 * tries again would run on microtasks alone, and freeze the whole process.
 */

import { RESOLVED } from "./step.ts";
import type { Token } from "./token.ts";
import { warnOnce } from "./warn.ts";

/** After this many refusals with no turn of the event loop, we assume such a loop. */
const MAX_ROUNDS = 1000;

/**
 * Counts a refusal, if `token` is cancelled. If there have been too many, it
 * returns a pause, which the caller must wait for before it rejects.
 */
export function pauseIfRefusedOften(token: Token): Promise<void> | undefined {
  if (!token.cancelled) return;
  const refusals = token.origin!.refusals ??= { rounds: 0 };
  if (refusals.rounds >= MAX_ROUNDS) {
    warnOnce(
      "refusals",
      "A loop keeps waiting on an aborted signal. Rethrow in its catch if isCancellation(error, ctx).",
    );
    return new Promise((resolve) => setTimeout(resolve, 1));
  }
  if (refusals.isRoundCounted) return;
  refusals.isRoundCounted = true;
  RESOLVED.then(() => refusals.isRoundCounted = false);
  if (++refusals.rounds === MAX_ROUNDS / 2) {
    // If this is called in time, the refusals are not starving the event loop.
    afterMicrotasks(() => {
      if (refusals.rounds < MAX_ROUNDS) refusals.rounds = 0;
    });
  }
}

/** A timer would outlive the scope of the refusals, so it is the last resort. */
function afterMicrotasks(callback: () => void): void {
  try {
    const { port1, port2 } = new MessageChannel();
    const receive = (): void => {
      port1.close();
      callback();
    };
    port1.onmessage = receive;
    port2.postMessage(0);
  } catch {
    setTimeout(callback);
  }
}

export function rejectAfter(
  pause: Promise<void> | undefined,
  error: unknown,
): Promise<never> {
  return pause?.then(() => Promise.reject(error)) ?? Promise.reject(error);
}

/** The rejection for a wait on the cancelled `token`. */
export function refuseWait(token: Token): Promise<never> {
  return rejectAfter(pauseIfRefusedOften(token), token.reason);
}
