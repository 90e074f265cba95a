import { Alarm } from "./alarm.ts";
import type { Group } from "./group.ts";
import { captureContext } from "./host.ts";
import type { CancelListener } from "./token.ts";

/**
 * A timer that can be restarted. While it runs, its group cannot end. It stops
 * when the group is cancelled, and what `fire` throws fails the group.
 */
export class Timer implements CancelListener {
  readonly #group: Group;
  readonly #fire: () => void;
  // A fake clock, unlike a real one, fires in the context of whoever moves it.
  readonly #inContext = captureContext();
  #alarm: Alarm | undefined;

  constructor(group: Group, fire: () => void) {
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
    if (this.#alarm) this.#alarm.clear();
    else this.#group.enter();
    this.#alarm = new Alarm(ms, this.flush);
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
}
