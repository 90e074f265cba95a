import { type Link, List } from "../_core/list.ts";
import type { Deadline } from "../_core/token.ts";

/**
 * The timeouts that must expire even while a run's source keeps the thread busy:
 * those of its readers, or its `stopTimeout`. Each tick goes to one of them, in
 * turn, so a tick costs the same for any number of readers.
 */
export class DeadlineSet implements Deadline {
  readonly #members = new List<Deadline>();
  /**
   * A reader may be another run's source, whose deadline is a set too. Such sets
   * can form a long chain or a circle, so each tick goes only one set further.
   */
  #reached: DeadlineSet | undefined;

  /** Adds a deadline, until the result is unlinked. */
  add(deadline: Deadline | undefined): Link<Deadline> | undefined {
    return deadline && this.#members.add(deadline);
  }

  tick(): void {
    const next = (this.#reached ?? this).#takeTurn();
    this.#reached = next instanceof DeadlineSet ? next : undefined;
    if (!this.#reached) next?.tick();
  }

  #takeTurn(): Deadline | undefined {
    if (this.#members.isEmpty) return undefined;
    const first = this.#members.next;
    first.unlink();
    return this.#members.append(first).value;
  }
}
