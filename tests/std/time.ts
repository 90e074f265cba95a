/**
 * The part of `@std/testing/time` that the tests use, for runs without JSR.
 * Like the original, it gives numbers as ids, leaves `performance.now` alone,
 * and runs no microtasks between the timers of one tick.
 */

type Callback = (...args: unknown[]) => unknown;

interface Timer {
  readonly id: number;
  readonly due: number;
  readonly fire: () => void;
}

/** What `restore` puts back: the globals as they were when this file loaded. */
const REAL = { Date, setTimeout, clearTimeout, setInterval, clearInterval };
const REAL_TIMEOUT_SIGNAL = AbortSignal.timeout;

let active: FakeTime | undefined;

function currentTime(): number {
  return active?.now ?? REAL.Date.now();
}

/** Reading `now` gives the fake one, whatever has been assigned to `Date.now`. */
const FakeDate = new Proxy(Date, {
  get: (target, key) => key === "now" ? currentTime : Reflect.get(target, key),
  apply: (target) => String(new target(currentTime())),
  construct: (target, args) =>
    Reflect.construct(target, args.length > 0 ? args : [currentTime()]),
});

export class FakeTime {
  readonly start: number;
  #now: number;
  #lastId = 0;
  /** In the order in which they fire. */
  #timers: Timer[] = [];

  constructor(start: number = REAL.Date.now()) {
    if (active) throw new Error("Cannot fake the time: it is already faked");
    active = this;
    this.start = this.#now = Math.floor(start);
    const clear = (id: unknown): void => {
      this.#checkActive();
      this.#timers = this.#timers.filter((timer) => timer.id !== id);
    };
    Object.assign(globalThis, {
      Date: FakeDate,
      setTimeout: (callback: Callback, ms = 0, ...args: unknown[]) =>
        this.#setTimeout(() => callback(...args), ms),
      setInterval: (callback: Callback, ms = 0, ...args: unknown[]) =>
        this.#setInterval(() => callback(...args), Math.max(ms, 1)),
      clearTimeout: clear,
      clearInterval: clear,
    });
    AbortSignal.timeout = (ms) => this.#timeoutSignal(ms);
  }

  get now(): number {
    return this.#now;
  }

  runMicrotasks(): Promise<void> {
    return new Promise((resolve) => REAL.setTimeout(resolve, 0));
  }

  tick(ms = 0): void {
    if (ms < 0) throw new RangeError(`Cannot tick backwards, by ${ms}`);
    const end = this.#now + ms;
    while (this.#timers.length > 0 && this.#timers[0].due <= end) {
      const { due, fire } = this.#timers.shift()!;
      this.#now = due;
      fire();
    }
    this.#now = end;
  }

  async tickAsync(ms = 0): Promise<void> {
    await this.runMicrotasks();
    this.tick(ms);
  }

  /** Moves to the next due time, and fires every timer that is due then. */
  next(): boolean {
    if (this.#timers.length === 0) return false;
    this.tick(this.#timers[0].due - this.#now);
    return true;
  }

  restore(): void {
    this.#checkActive();
    active = undefined;
    Object.assign(globalThis, REAL);
    AbortSignal.timeout = REAL_TIMEOUT_SIGNAL;
  }

  [Symbol.dispose](): void {
    this.restore();
  }

  #checkActive(): void {
    if (active !== this) throw new Error("This FakeTime has been restored");
  }

  #setTimeout(fire: () => void, ms: number, id = ++this.#lastId): number {
    this.#checkActive();
    const due = this.#now + Math.max(Math.floor(ms), 0);
    const before = this.#timers.findLastIndex((timer) => timer.due <= due);
    this.#timers.splice(before + 1, 0, { id, due, fire });
    return id;
  }

  #setInterval(callback: () => void, ms: number): number {
    const fire = (): void => {
      this.#setTimeout(fire, ms, id);
      callback();
    };
    const id = this.#setTimeout(fire, ms);
    return id;
  }

  #timeoutSignal(ms: number): AbortSignal {
    const controller = new AbortController();
    const reason = new DOMException("Signal timed out.", "TimeoutError");
    this.#setTimeout(() => controller.abort(reason), ms);
    return controller.signal;
  }
}
