import { TimeLimit } from "../_core/alarm.ts";
import { areTimersInDoubt, areTimersReal, now } from "../_core/clock.ts";
import { noop } from "../_core/step.ts";
import type { Deadline, Token } from "../_core/token.ts";

/**
 * The most ticks between two readings of the clock. More would save little, and
 * make the timeout later when fast work suddenly turns slow.
 */
const MAX_STRIDE = 64;

/** How many readings the work may take for input that it finds after a late timer. */
const READS_FOR_INPUT = 16;

/** Reads the clock about once a millisecond while the work under it ticks. */
class ClockDeadline implements Deadline {
  readonly #dueAt: number;
  readonly #dueDate: number;
  /** An outer deadline that comes first. It is the one to check until it is over. */
  readonly #earlier: ClockDeadline | undefined;
  readonly #expire: () => void;
  #lastRead: number;
  #stride = 1;
  #ticksLeft = 1;
  #isOver = false;
  #readsForInput = 0;

  constructor(ms: number, expire: () => void, outer: Deadline | undefined) {
    this.#lastRead = now();
    this.#dueAt = this.#lastRead + ms;
    this.#dueDate = Date.now() + ms;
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

  /** Call it when its timer fired late, and waits for input to be read. */
  allowInput(): void {
    this.#readsForInput = READS_FOR_INPUT;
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
    if (this.#readsForInput > 0) this.#readsForInput--;
    else if (this.#isTimerDue()) {
      this.#isOver = true;
      this.#expire();
    }
  }

  /**
   * Fake timers decide for themselves when the time is up. Timers that are in
   * doubt are due once `Date` says so too, whether they are fake or real.
   */
  #isTimerDue(): boolean {
    return areTimersReal() ||
      (areTimersInDoubt() && Date.now() > this.#dueDate);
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
  if (ms === Infinity) return { clear: noop };
  const deadline = new ClockDeadline(ms, expire, token.deadline);
  const alarm = new TimeLimit(ms, expire, () => deadline.allowInput());
  token.deadline = deadline;
  return {
    clear(): void {
      alarm.clear();
      deadline.clear();
    },
  };
}
