import { areTimersReal, now } from "./clock.ts";
import { isWorkerd } from "./host.ts";
import { unrefTimer } from "./host_timers.ts";
import { onNextTurn } from "./next_turn.ts";
import { noop } from "./step.ts";
import type { Token } from "./token.ts";
import { type Registration, waitFor } from "./waiter.ts";

/** The longest wait that `setTimeout` takes. A longer one would fire at once. */
const MAX_TIMEOUT = 2_147_483_647;

/** The longest time that a late `TimeLimit` gives the host to read its input. */
const MAX_INPUT_WAIT = 15;

/**
 * While a late `TimeLimit` waits for input, the alarms that fire after it wait
 * too, so that all keep their order. This resolves when the last one may ring.
 */
let lastAlarmReady: Promise<unknown> | undefined;

/** A `setTimeout` that takes any length of time, including `Infinity`. */
export class Alarm implements Registration {
  #callback: () => void;
  #id: ReturnType<typeof setTimeout> | undefined;
  /** The one that belongs to `#id`. A test may swap the global timers meanwhile. */
  readonly #clearTimeout = globalThis.clearTimeout;
  #isUnrefed = false;

  constructor(ms: number, callback: () => void) {
    this.#callback = callback;
    if (ms !== Infinity) this.#set(ms, globalThis.setTimeout);
  }

  /** Lets the process exit while this alarm is set, where the host allows that. */
  unref(): void {
    this.#isUnrefed = true;
    unrefTimer(this.#id);
  }

  clear(): void {
    this.#callback = noop;
    if (this.#id === undefined) return;
    try {
      this.#clearTimeout.call(globalThis, this.#id);
    } catch {
      // It belongs to a fake clock that has been removed, and its timers with it.
    }
    this.#id = undefined;
  }

  /** The same as `clear`, so that an alarm can be the registration of a wait. */
  unlink(): void {
    this.clear();
  }

  protected onTimer(): void {
    if (lastAlarmReady && areTimersReal()) this.ringAfter(lastAlarmReady);
    else this.#callback();
  }

  protected ringAfter(wait: Promise<unknown>): void {
    const own = lastAlarmReady = wait.then(noop);
    const ring = (): void => {
      if (lastAlarmReady === own) lastAlarmReady = undefined;
      this.#callback();
    };
    // Each takes a turn of its own, so that microtasks run between them.
    own.then(() => onNextTurn(ring) ?? ring());
  }

  #set(ms: number, setTimer: typeof setTimeout): void {
    this.#id = ms <= MAX_TIMEOUT
      ? setTimer(() => this.onTimer(), Math.max(ms, 0))
      : setTimer(() => this.#set(ms - MAX_TIMEOUT, setTimer), MAX_TIMEOUT);
    if (this.#isUnrefed) unrefTimer(this.#id);
  }
}

/**
 * An alarm that gives up a wait. If other code kept the thread, the answer may
 * have come in time and not be read yet, because hosts run timers before they
 * read input. So if its timer fires late, it lets the host read first.
 */
export class TimeLimit extends Alarm {
  readonly #dueAt: number;
  readonly #onLate: () => void;
  #stopWaiting: (() => void) | undefined;

  /** `onLate` is called before it waits for input. */
  constructor(ms: number, callback: () => void, onLate: () => void = noop) {
    super(ms, callback);
    this.#dueAt = now() + ms;
    this.#onLate = onLate;
  }

  override clear(): void {
    super.clear();
    this.#stopWaiting?.();
  }

  protected override onTimer(): void {
    // In workerd, the alarms of one request cannot wait for those of another.
    const isLate = now() > this.#dueAt && areTimersReal() && !isWorkerd();
    if (!isLate) return super.onTimer();
    this.#onLate();
    this.ringAfter(Promise.all([lastAlarmReady, this.#waitForInput()]));
  }

  // This takes a timer, as Deno may read no input for 60 turns that have none.
  // On a busy machine a short one is due before the host has read, so it waits
  // for as long as it was late, up to a limit.
  #waitForInput(): Promise<void> {
    const { setTimeout, clearTimeout } = globalThis;
    return new Promise((resolve) => {
      const ms = Math.min(Math.ceil(now() - this.#dueAt), MAX_INPUT_WAIT);
      const id = setTimeout(resolve, ms);
      const stopWaiting = (): void => {
        clearTimeout(id);
        resolve();
      };
      this.#stopWaiting = stopWaiting;
    });
  }
}

/** Like `delay`, but takes a token in place of options. */
export function sleep(ms: number, token: Token | undefined): Promise<void> {
  return waitFor(token, `delay(${ms})`, (wake) => new Alarm(ms, wake));
}
