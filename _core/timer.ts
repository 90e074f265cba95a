import { Alarm } from "./alarm.ts";
import { captureContext } from "./async_context.ts";
import { areTimersReal, now } from "./clock.ts";
import type { Group } from "./group.ts";
import type { CancelListener } from "./token.ts";

/**
 * A timer that can be restarted. While it runs, its group cannot end. It stops
 * when the group is cancelled, and what `fire` throws fails the group.
 */
export class Timer implements CancelListener {
  readonly #group: Group;
  readonly #fire: () => void;
  readonly #Kind: typeof Alarm;
  // A fake clock, unlike a real one, fires in the context of whoever moves it.
  readonly #inContext = captureContext();
  #alarm: Alarm | undefined;
  /** The `ms` with which it was last started. */
  #length = 0;
  /** When it was last restarted, if the alarm was left to ring too early. */
  #restartedAt: number | undefined;

  /** A timer that gives up a wait passes `TimeLimit` as `Kind`. */
  constructor(group: Group, fire: () => void, Kind: typeof Alarm = Alarm) {
    this.#Kind = Kind;
    this.#group = group;
    this.#fire = fire;
    group.addListener(this);
  }

  get isRunning(): boolean {
    return this.#alarm !== undefined;
  }

  /** Makes it fire in `ms`. If it is already running, it starts over. */
  start(ms: number): void {
    if (this.#group.cancelled) return;
    if (!this.#alarm) this.#group.enter();
    else if (
      ms === this.#length &&
      (this.#restartedAt !== undefined || areTimersReal())
    ) {
      // Reading the clock is much cheaper than setting a timer (benchmark
      // `debounce`). A fake timer may not follow the clock, so it is set anew.
      this.#restartedAt = now();
      return;
    }
    this.#length = ms;
    this.#setAlarm(ms);
  }

  cancel(): void {
    if (!this.#alarm) return;
    this.#alarm.clear();
    this.#alarm = undefined;
    this.#group.leave();
  }

  /** Fires now, if it is running. */
  readonly flush = (): void => {
    if (!this.#alarm) return;
    this.#group.spawn(() => {
      this.cancel();
      this.#inContext(this.#fire);
    });
  };

  #setAlarm(ms: number): void {
    this.#alarm?.clear();
    this.#restartedAt = undefined;
    this.#alarm = new this.#Kind(ms, this.#onAlarm);
  }

  readonly #onAlarm = (): void => {
    if (this.#restartedAt === undefined) return this.flush();
    const left = this.#length - Math.max(0, now() - this.#restartedAt);
    if (left > 0) this.#setAlarm(Math.ceil(left));
    else this.flush();
  };
}
