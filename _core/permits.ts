import { List } from "./list.ts";
import { noop, type Step } from "./step.ts";
import type { Token } from "./token.ts";
import { Waiter } from "./waiter.ts";

interface Turn {
  readonly waiter: Waiter;
  readonly token: Token | undefined;
}

/**
 * Those who wait for their turn: first come, first served. A wait either gets
 * its turn or is cancelled, and an abort that comes later does not undo it.
 */
export class Line {
  readonly #turns = new List<Turn>();
  readonly #what: string;
  readonly #onEmpty: () => void;

  /** `onEmpty` is told when the last wait has left, in either way. */
  constructor(what: string, onEmpty: () => void = noop) {
    this.#what = what;
    this.#onEmpty = onEmpty;
  }

  get isEmpty(): boolean {
    return this.#turns.isEmpty;
  }

  /** Waits at the end of the line. */
  join(token: Token | undefined): Promise<void> {
    token?.check();
    const waiter = new Waiter(token, this.#what);
    const link = this.#turns.add({ waiter, token });
    waiter.place = {
      unlink: (): void => {
        link.unlink();
        if (this.isEmpty) this.#onEmpty();
      },
    };
    return waiter.promise;
  }

  /** Gives the turn to the oldest wait, and tells whether there was one. */
  serve(): boolean {
    while (!this.isEmpty) {
      const { waiter, token } = this.#turns.next.value;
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
  take(token: Token | undefined): Step {
    token?.check();
    if (!this.tryTake()) return this.#line.join(token);
  }

  /** Runs no code of the next holder, whom a promise resumes. */
  readonly release = (): void => {
    if (!this.#line.serve()) this.held--;
  };
}
