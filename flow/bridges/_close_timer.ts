/** Waiting for a stream or an iterator to close, which some never finish doing. */

import { Alarm, TimeLimit } from "../../_core/alarm.ts";
import { checkDelay, checkOptions } from "../../_core/check.ts";
import { Cancellation, reportUncaught } from "../../_core/failure.ts";
import { noop } from "../../_core/step.ts";
import type { CancelListener, Token } from "../../_core/token.ts";
import type { Registration } from "../../_core/waiter.ts";
import { warnOnce } from "../../_core/warn.ts";
import type { CloseOptions } from "./types.ts";

/** The `closeTimeout` option. If it was left out, a slow close prints a warning. */
export type CloseTimeout = number | undefined;

const WARN_AFTER = 5000;

/** Checks the `closeTimeout` option of the function `name`, and returns it. */
export function closeTimeoutOf(
  name: string,
  options: CloseOptions | undefined,
): CloseTimeout {
  checkOptions(name, options);
  const closeTimeout = options?.closeTimeout;
  if (closeTimeout !== undefined) {
    checkDelay(name, "closeTimeout", closeTimeout);
  }
  return closeTimeout;
}

/** Times one close, and shows it in `dumpJobs`. Clear it when the wait ends. */
export class CloseTimer implements CancelListener {
  readonly waitingFor: string;
  readonly #token: Token;
  readonly #stopTimer: () => void;
  #link: Registration;

  /** `what` is the thing that closes, such as "a Node stream". */
  constructor(
    what: string,
    closeTimeout: CloseTimeout,
    token: Token,
    onTimeout: () => void,
  ) {
    this.waitingFor = `${what} to close`;
    this.#token = token;
    this.#link = token.addListener(this);
    if (closeTimeout === undefined) {
      this.#stopTimer = scheduleWarning(what);
      return;
    }
    const alarm = new TimeLimit(closeTimeout, () => {
      this.clear();
      onTimeout();
    });
    this.#stopTimer = alarm.clear.bind(alarm);
  }

  /** A cancellation removes every listener, but this wait goes on. */
  cancel(): void {
    this.#link = this.#token.addListener(this);
  }

  clear(): void {
    this.#link.unlink();
    this.#stopTimer();
  }
}

/**
 * Waits for `closing`, but no longer than `closeTimeout`. If it fails after that,
 * nobody is left to throw to, so the failure is reported as uncaught.
 */
export function waitForClose(
  what: string,
  closing: Promise<unknown>,
  closeTimeout: CloseTimeout,
  token: Token,
): Promise<unknown> {
  let giveUp = noop;
  const timer = new CloseTimer(what, closeTimeout, token, () => giveUp());
  const clear = (): void => timer.clear();
  closing.then(clear, clear);
  if (closeTimeout === undefined) return closing;
  return new Promise<unknown>((resolve, reject) => {
    closing.then(resolve, reject);
    giveUp = () => {
      resolve(undefined);
      closing.catch((error) => reportLateFailure(error, token));
    };
  });
}

/** Reports an error of a source that is no longer waited for, if it is a failure. */
export function reportLateFailure(error: unknown, token: Token): void {
  if (error instanceof Cancellation || token.isCancellation(error)) return;
  reportUncaught(error);
}

/** Warns of a slow close in five seconds, unless the result is called first. */
function scheduleWarning(what: string): () => void {
  const warn = (): void =>
    warnOnce(
      "slow close",
      `A collection has waited five seconds for ${what} to close, and cannot end until it does; to limit the wait, pass { closeTimeout } to from(), fromAsync() or through()`,
    );
  try {
    const alarm = new Alarm(WARN_AFTER, warn);
    return () => alarm.clear();
  } catch {
    // Some hosts have no timers, and workerd allows none outside a request.
    return noop;
  }
}
