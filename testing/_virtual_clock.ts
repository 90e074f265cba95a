import { Heap, type HeapNode } from "../_core/heap.ts";
import { noop } from "../_core/step.ts";

interface VirtualTimer {
  readonly id: number;
  readonly due: number;
  /** Fires only after every other timer that is due at the same time. */
  readonly isLast: boolean;
  /** Of timers that tie, the one that was set first fires first. */
  readonly order: number;
  readonly fire: () => unknown;
}

export interface ScheduleOptions {
  readonly isLast?: boolean;
  /** The id of a timer to replace. */
  readonly id?: number;
  /** The function that set the timer. */
  readonly kind?:
    | "setTimeout"
    | "setInterval"
    | "setImmediate"
    | "AbortSignal.timeout";
}

/**
 * A virtual timer may be cleared after the test, by the real `clearTimeout`. So
 * its id is far above those of real timers, even if a browser cuts it to 32 bits.
 */
export const FIRST_ID = 2 ** 40 + 2 ** 30;

/** Shared by all clocks, so that a handle from one test cannot clear a timer of the next. */
let nextId = FIRST_ID;

function firesBefore(a: VirtualTimer, b: VirtualTimer): boolean {
  if (a.due !== b.due) return a.due < b.due;
  return a.isLast === b.isLast ? a.order < b.order : b.isLast;
}

/** A clock that stands still until it is told to fire its next timer. */
export class VirtualClock {
  now = 0;
  /** Called whenever a timer is set. */
  onTimer: () => void = noop;
  #scheduled = 0;
  readonly #timers = new Heap(firesBefore);
  readonly #live = new Map<number, HeapNode<VirtualTimer>>();

  get pending(): number {
    return this.#live.size;
  }

  /** The timer that is to fire first. */
  get next(): { readonly due: number } | undefined {
    return this.#timers.first;
  }

  /** Sets a timer and returns its id. */
  schedule(
    ms: number,
    fire: () => unknown,
    { isLast = false, id = nextId++ }: ScheduleOptions = {},
  ): number {
    const order = this.#scheduled++;
    const timer = { id, due: this.now + ms, isLast, order, fire };
    this.clear(id);
    this.#live.set(id, this.#timers.add(timer));
    this.onTimer();
    return id;
  }

  clear(id: number): void {
    this.#live.get(id)?.unlink();
    this.#live.delete(id);
  }

  /** Jumps to the next timer, if there is one, and returns its callback's result. */
  fireNext(): unknown {
    const timer = this.#timers.first;
    if (!timer) return;
    this.clear(timer.id);
    this.now = timer.due;
    return timer.fire();
  }
}
