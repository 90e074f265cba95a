import type { Permits } from "../../_core/permits.ts";
import type { Step } from "../../_core/step.ts";
import type { Token } from "../../_core/token.ts";
import { WaitQueue } from "../../_core/wait_queue.ts";
import { DEFAULT_CAPACITY } from "../../flow/_buffered.ts";

interface Call {
  readonly key: unknown;
  /** Starts the call, which must call `onEnd` to free its key. */
  readonly start: (onEnd: () => void) => void;
}

/** Starts calls in free slots, one at a time for each key. */
export class KeyedStarts {
  /** Oldest first. It holds at most 64 calls, so a linear search is enough. */
  readonly #waiting: Call[] = [];
  readonly #busy = new Set<unknown>();
  readonly #sourceWait = new WaitQueue("a free slot or key");
  readonly #slots: Permits;
  readonly #token: Token;
  #isStarting = false;

  constructor(slots: Permits, token: Token) {
    this.#slots = slots;
    this.#token = token;
  }

  get waitingCount(): number {
    return this.#waiting.length;
  }

  /** Adds a call, and waits until there is room for another. */
  add(key: unknown, start: Call["start"]): Step {
    this.#waiting.push({ key, start });
    this.#startAll();
    if (!this.#hasRoom) return this.#sourceWait.wait(this.#token);
  }

  readonly release = (): void => {
    this.#slots.release();
    this.#startAll();
  };

  get #hasRoom(): boolean {
    const { held, count } = this.#slots;
    return held < count && this.#waiting.length < DEFAULT_CAPACITY;
  }

  // A slot goes to the oldest call that can run. Otherwise the ordered results
  // of later calls could fill every slot while they wait for that call.
  #startAll(): void {
    if (this.#isStarting) return;
    this.#isStarting = true;
    while (!this.#token.cancelled) {
      const index = this.#waiting.findIndex(({ key }) => !this.#busy.has(key));
      if (index < 0 || !this.#slots.tryTake()) break;
      const [{ key, start }] = this.#waiting.splice(index, 1);
      this.#busy.add(key);
      start(() => {
        this.#busy.delete(key);
        this.#startAll();
      });
    }
    this.#isStarting = false;
    if (this.#hasRoom) this.#sourceWait.wakeNext();
  }
}
