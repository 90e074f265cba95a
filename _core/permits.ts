import { Link, List } from "./list.ts";
import { noop } from "./step.ts";
import type { Token } from "./token.ts";
import { Waiter } from "./waiter.ts";

/** A wait's place in a line. It is one object, as a line can be very long. */
class Turn extends Link<Waiter> {
  readonly token: Token | undefined;
  readonly #onLeave: () => void;

  constructor(waiter: Waiter, token: Token | undefined, onLeave: () => void) {
    super(waiter);
    this.token = token;
    this.#onLeave = onLeave;
  }

  override unlink(): void {
    super.unlink();
    this.#onLeave();
  }
}

/**
 * Those who wait for their turn: first come, first served. A wait either gets
 * its turn or is cancelled, and an abort that comes later does not undo it.
 */
export class Line {
  readonly #turns = new List<Waiter>();
  readonly #what: string;
  readonly #onLeave: () => void;

  /** `onEmpty` is told when the last wait has left, in either way. */
  constructor(what: string, onEmpty: () => void = noop) {
    this.#what = what;
    this.#onLeave = () => {
      if (this.isEmpty) onEmpty();
    };
  }

  get isEmpty(): boolean {
    return this.#turns.isEmpty;
  }

  /** Waits at the end of the line. */
  join(token: Token | undefined): Promise<void> {
    token?.check();
    const waiter = new Waiter(token, this.#what);
    waiter.place = this.#turns.append(new Turn(waiter, token, this.#onLeave));
    return waiter.promise;
  }

  /** Gives the turn to the oldest wait, and tells whether there was one. */
  serve(): boolean {
    while (!this.isEmpty) {
      const { value: waiter, token } = this.#turns.next as Turn;
      // An abort that is still being dispatched may not have reached it yet.
      token?.catchUp();
      if (token?.cancelled) waiter.reject(token.reason);
      else {
        waiter.resolve();
        return true;
      }
    }
    return false;
  }
}

/**
 * A number of permits, and the line for them. A released permit goes straight
 * to the oldest wait, so none is free while anyone waits.
 */
export class Permits {
  readonly count: number;
  held = 0;
  readonly #line: Line;

  /** `what` names a permit for whoever asks what a job waits for. */
  constructor(count: number, what: string) {
    this.count = count;
    this.#line = new Line(what);
  }

  tryTake(): boolean {
    if (this.held === this.count) return false;
    this.held++;
    return true;
  }

  /** Takes a permit, unless it throws. `token` may be cancelled by then. */
  take(token: Token | undefined): Promise<void> | undefined {
    token?.check();
    if (!this.tryTake()) return this.#line.join(token);
  }

  /** Runs no code of the next holder, whom a promise resumes. */
  readonly release = (): void => {
    if (!this.#line.serve()) this.held--;
  };
}
