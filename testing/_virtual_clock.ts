import { noop } from "../scope/_step.ts";

interface VirtualTimer {
  readonly id: number;
  readonly due: number;
  /** Fires only after every other timer that is due at the same time. */
  readonly isLast: boolean;
  readonly fire: () => void;
}

/** Far above the ids of real timers, which `clearTimeout` still has to reach. */
const FIRST_ID = 2 ** 40;

/** A clock that stands still until it is told to fire its next timer. */
export class VirtualClock {
  now = 0;
  /** Called whenever a timer is set. */
  onTimer: () => void = noop;
  #nextId = FIRST_ID;
  /** Sorted so that the next to fire is last. Cleared timers stay until then. */
  readonly #timers: VirtualTimer[] = [];
  readonly #live = new Set<number>();

  get pending(): number {
    return this.#live.size;
  }

  schedule(
    ms: number,
    fire: () => void,
    isLast = false,
    id: number = this.#nextId++,
  ): number {
    const due = this.now + (ms > 0 ? Number(ms) : 0);
    const firesBefore = (other: VirtualTimer): boolean =>
      other.due < due || (other.due === due && (isLast || !other.isLast));
    let low = 0;
    for (let high = this.#timers.length; low < high;) {
      const middle = (low + high) >> 1;
      if (firesBefore(this.#timers[middle])) high = middle;
      else low = middle + 1;
    }
    this.#timers.splice(low, 0, { id, due, isLast, fire });
    this.#live.add(id);
    this.onTimer();
    return id;
  }

  clear(id: number): void {
    this.#live.delete(id);
  }

  /** Jumps to the next timer and fires it, if there is one. */
  fireNext(): void {
    for (let timer; (timer = this.#timers.pop());) {
      if (!this.#live.delete(timer.id)) continue;
      this.now = timer.due;
      return timer.fire();
    }
  }

  /** Puts this clock behind the platform's timers, and returns how to undo it. */
  install(): () => void {
    const { clearTimeout, Date: RealDate } = globalThis;
    const started = {
      date: Date.now(),
      performance: Math.ceil(performance.now()),
    };
    const dateNow = (): number => started.date + Math.floor(this.now);
    const clear = (handle: ReturnType<typeof setTimeout>): void =>
      Number(handle) >= FIRST_ID
        ? this.clear(Number(handle))
        : clearTimeout(handle);
    const undo = [
      replace(
        globalThis,
        "setTimeout",
        (callback: Handler, ms: number, ...args: unknown[]) =>
          toHandle(this.schedule(ms, () => callback(...args))),
      ),
      replace(
        globalThis,
        "setInterval",
        (callback: Handler, ms: number, ...args: unknown[]) =>
          toHandle(this.#repeat(ms >= 1 ? ms : 1, () => callback(...args))),
      ),
      replace(globalThis, "clearTimeout", clear),
      replace(globalThis, "clearInterval", clear),
      replace(AbortSignal, "timeout", (ms: number) => this.#timeoutSignal(ms)),
      replace(performance, "now", () => started.performance + this.now),
      replace(RealDate, "now", dateNow),
      replace(
        globalThis,
        "Date",
        new Proxy(RealDate, {
          construct: (target, args, type) =>
            Reflect.construct(
              target,
              args.length > 0 ? args : [dateNow()],
              type,
            ),
        }),
      ),
    ];
    return () => undo.forEach((restore) => restore());
  }

  #repeat(ms: number, callback: () => void): number {
    const fire = (): void => {
      this.schedule(ms, fire, false, id);
      callback();
    };
    const id = this.schedule(ms, fire);
    return id;
  }

  #timeoutSignal(ms: number): AbortSignal {
    const controller = new AbortController();
    this.schedule(
      ms,
      () =>
        controller.abort(
          new DOMException("The operation timed out", "TimeoutError"),
        ),
    );
    return controller.signal;
  }
}

type Handler = (...args: unknown[]) => void;

/** Serves both as the number that browsers return and the object that Node does. */
function toHandle(id: number): object {
  const handle = {
    [Symbol.toPrimitive]: () => id,
    ref: () => handle,
    unref: () => handle,
    hasRef: () => true,
  };
  return handle;
}

function replace(owner: object, name: string, value: unknown): () => void {
  const original = Object.getOwnPropertyDescriptor(owner, name);
  Object.defineProperty(owner, name, {
    value,
    configurable: true,
    writable: true,
  });
  return () =>
    original
      ? Object.defineProperty(owner, name, original)
      : Reflect.deleteProperty(owner, name);
}
