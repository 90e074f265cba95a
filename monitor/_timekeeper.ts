import { areTimersReal, findTimerClock, now } from "../_core/clock.ts";
import { onNextTurn } from "../_core/next_turn.ts";
import type { Registration } from "../_core/waiter.ts";
import { Heartbeat } from "./_heartbeat.ts";
import type { Row } from "./_row.ts";

/**
 * Divides a collection's time among its rows. It reads the clock at each event,
 * such as a value passing from one stage to the next.
 *
 * Stages that wait for I/O work at the same time, and each is given that time.
 * But only one can hold the thread, and the others must not be blamed for what
 * that one takes. So time in which the event loop has not turned goes to one row.
 */
export class Timekeeper {
  readonly startedAt: number;
  /** The time of the latest event. */
  time: number;
  /** The row whose code is on the stack, if that is known. */
  onStack: Row | undefined;
  /** The longest time for which the flow has kept the event loop from turning. */
  longestBusy = 0;
  /** The rows that have ever had a member. */
  readonly rows: Row[] = [];
  readonly #now: () => number = findTimerClock() ?? now;
  /** A fake clock moves without any turn, so turns say nothing about it. */
  #watchesTurns: boolean = areTimersReal();
  /** Is set from the first event after a turn until the next turn. */
  #turn: Registration | undefined;
  #busySince = 0;
  readonly #heartbeat = new Heartbeat(this.#now);

  constructor() {
    this.time = this.startedAt = this.#now();
  }

  /** Accounts for the time since the last event. `actor` has caused this one. */
  advance(actor?: Row): number {
    const time = Math.max(this.time, this.#now());
    const gap = time - this.time;
    this.time = time;

    const hasTurned = this.#turn === undefined;
    const busy = hasTurned ? Math.min(gap, this.#startTurn()) : gap;
    if (!hasTurned) {
      this.longestBusy = Math.max(this.longestBusy, time - this.#busySince);
    }

    if (this.onStack) this.onStack.addThreadTime(gap);
    else if (actor) {
      if (gap > busy) this.#share(gap - busy, true);
      actor.addThreadTime(busy);
    } else if (gap > 0) this.#share(gap, hasTurned);
    return time;
  }

  stop(): void {
    this.#watchesTurns = false;
    this.#turn?.unlink();
    this.#heartbeat.stop();
  }

  /** Returns for how long the thread was busy before this turn's first event. */
  #startTurn(): number {
    if (!this.#watchesTurns) return 0;
    this.#busySince = this.time;
    this.#turn = onNextTurn(() => this.#turn = undefined);
    return this.#turn ? this.#heartbeat.noteEvent(this.time) : 0;
  }

  /** Gives `gap` to every row that may have used it. */
  #share(gap: number, hasTurned: boolean): void {
    for (const row of this.rows) {
      if (!row.isHoldingUp) continue;
      if (hasTurned) row.addWaitTime(gap);
      else row.addThreadTime(gap);
    }
  }
}
