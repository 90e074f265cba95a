import { Alarm } from "./alarm.ts";
import type { Group } from "./group.ts";
import { captureContext } from "./host.ts";
import type { Listener } from "./token.ts";

/** A restartable timer. It holds its group open, and stops when that does. */
export class Timer implements Listener {
  readonly #group: Group;
  readonly #fire: () => void;
  // A fake clock, unlike a real one, fires in the context of whoever moves it.
  readonly #inContext = captureContext();
  #alarm: Alarm | undefined;

  constructor(group: Group, fire: () => void) {
    this.#group = group;
    this.#fire = fire;
    group.listen(this);
  }

  get isRunning(): boolean {
    return this.#alarm !== undefined;
  }

  /** Fires in `ms`, and not when it was due before. */
  start(ms: number): void {
    if (this.#group.cancelled) return;
    if (this.#alarm) this.#alarm.unlink();
    else this.#group.enter();
    this.#alarm = new Alarm(ms, this.flush);
  }

  cancel(): void {
    if (!this.#alarm) return;
    this.#alarm.unlink();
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
