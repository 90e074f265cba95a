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
  /** A binary heap. A cleared timer stays in it until it reaches the top. */
  readonly #heap: VirtualTimer[] = [];
  readonly #live = new Map<number, VirtualTimer>();

  get pending(): number {
    return this.#live.size;
  }

  /** The timer that is to fire first. */
  get next(): { readonly due: number } | undefined {
    const heap = this.#heap;
    while (heap[0] && this.#live.get(heap[0].id) !== heap[0]) this.#pop();
    return heap[0];
  }

  /** Sets a timer and returns its id. */
  schedule(
    ms: number,
    fire: () => unknown,
    { isLast = false, id = nextId++ }: ScheduleOptions = {},
  ): number {
    const order = this.#scheduled++;
    const timer = { id, due: this.now + ms, isLast, order, fire };
    this.#push(timer);
    this.#live.set(id, timer);
    this.onTimer();
    return id;
  }

  clear(id: number): void {
    this.#live.delete(id);
  }

  /** Jumps to the next timer, if there is one, and returns its callback's result. */
  fireNext(): unknown {
    if (!this.next) return;
    const timer = this.#pop();
    this.#live.delete(timer.id);
    this.now = timer.due;
    return timer.fire();
  }

  #push(timer: VirtualTimer): void {
    const heap = this.#heap;
    let hole = heap.length;
    while (hole > 0 && firesBefore(timer, heap[(hole - 1) >> 1])) {
      heap[hole] = heap[(hole - 1) >> 1];
      hole = (hole - 1) >> 1;
    }
    heap[hole] = timer;
  }

  #pop(): VirtualTimer {
    const heap = this.#heap;
    const first = heap[0];
    const last = heap.pop()!;
    let hole = 0;
    for (let child = 1; child < heap.length; child = 2 * hole + 1) {
      if (
        child + 1 < heap.length && firesBefore(heap[child + 1], heap[child])
      ) {
        child++;
      }
      if (firesBefore(last, heap[child])) break;
      heap[hole] = heap[child];
      hole = child;
    }
    if (last !== first) heap[hole] = last;
    return first;
  }
}
