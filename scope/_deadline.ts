import { Alarm } from "../_core/alarm.ts";
import { areTimersReal, now } from "../_core/clock.ts";
import type { Deadline, Token } from "../_core/token.ts";

/**
 * The most ticks between two readings of the clock. More would save little, and
 * make the timeout later when fast work suddenly turns slow.
 */
const MAX_STRIDE = 64;

/** Reads the clock about once a millisecond while the work under it ticks. */
class ClockDeadline implements Deadline {
  readonly dueAt: number;
  readonly #expire: () => void;
  #lastRead: number;
  #stride = 1;
  #ticksLeft = 1;
  #isOver = false;

  constructor(ms: number, expire: () => void) {
    this.#lastRead = now();
    this.dueAt = this.#lastRead + ms;
    this.#expire = expire;
  }

  tick(): void {
    if (--this.#ticksLeft === 0) this.#readClock();
  }

  #readClock(): void {
    const time = now();
    const isFast = time - this.#lastRead < 1;
    this.#stride = isFast ? Math.min(this.#stride * 2, MAX_STRIDE) : 1;
    this.#ticksLeft = this.#stride;
    this.#lastRead = time;
    if (time < this.dueAt || this.#isOver) return;
    this.#isOver = true;
    // Fake timers decide for themselves when the time is up.
    if (areTimersReal()) this.#expire();
  }
}

/**
 * Calls `expire` after `ms`, by a timer, or from the work under `token` if that
 * keeps the timer from firing. Call it before that work starts, and clear the
 * result when it has ended.
 */
export function startDeadline(
  token: Token,
  ms: number,
  expire: () => void,
): Alarm {
  if (ms !== Infinity) {
    const deadline = new ClockDeadline(ms, expire);
    const outer = token.deadline;
    const isEarlier = !(outer instanceof ClockDeadline) ||
      deadline.dueAt < outer.dueAt;
    if (isEarlier) token.deadline = deadline;
  }
  return new Alarm(ms, expire);
}
