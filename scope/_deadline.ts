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
  readonly #dueAt: number;
  /** An outer deadline that comes first. It is the one to check until it is over. */
  readonly #earlier: ClockDeadline | undefined;
  readonly #expire: () => void;
  #lastRead: number;
  #stride = 1;
  #ticksLeft = 1;
  #isOver = false;

  constructor(ms: number, expire: () => void, outer: Deadline | undefined) {
    this.#lastRead = now();
    this.#dueAt = this.#lastRead + ms;
    this.#expire = expire;
    if (outer instanceof ClockDeadline && outer.#next.#dueAt <= this.#dueAt) {
      this.#earlier = outer.#next;
    }
  }

  tick(): void {
    if (--this.#ticksLeft === 0) this.#readClock();
  }

  /** Call it when its block has ended, so that inner timeouts stop checking it. */
  clear(): void {
    this.#isOver = true;
  }

  /** The deadline that expires next. */
  get #next(): ClockDeadline {
    return this.#earlier && !this.#earlier.#isOver ? this.#earlier : this;
  }

  #readClock(): void {
    const time = now();
    const isFast = time - this.#lastRead < 1;
    this.#stride = isFast ? Math.min(this.#stride * 2, MAX_STRIDE) : 1;
    this.#ticksLeft = this.#stride;
    this.#lastRead = time;
    this.#next.#expireIfDue(time);
  }

  #expireIfDue(time: number): void {
    if (time < this.#dueAt || this.#isOver) return;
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
): { clear(): void } {
  const alarm = new Alarm(ms, expire);
  if (ms === Infinity) return alarm;
  const deadline = new ClockDeadline(ms, expire, token.deadline);
  token.deadline = deadline;
  return {
    clear(): void {
      alarm.clear();
      deadline.clear();
    },
  };
}
