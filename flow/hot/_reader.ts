import { NONE } from "../../_core/none.ts";
import { DONE, type Sink, type Step, whenDone } from "../../_core/step.ts";
import type { Listener, Token } from "../../_core/token.ts";
import { Bed, type Sleepers } from "./_sleepers.ts";

/** What a {@linkcode Feed} gives when it will have no more values. */
export const END: unique symbol = /* @__PURE__ */ Symbol("end");

/** How deep subscribers that subscribe others may nest on the stack. */
export const MAX_NESTING = 32;

let nesting = 0;

/** One collector's view of a source that runs whether or not it is read. */
export interface Feed<T> {
  /** Takes the next value, if there is one. It throws the source's failure. */
  poll(): T | typeof NONE | typeof END;
  /** Called once, as soon as no more values are wanted. It must not throw. */
  leave(): void;
}

/** Moves values from a feed to a collector, with no promise unless it waits. */
export class Reader<T> implements Listener {
  /** Settles once the feed has been left and the collector is done. */
  readonly done: Promise<void>;
  readonly #feed: Feed<T>;
  readonly #sink: Sink<T>;
  readonly #token: Token;
  readonly #bed: Bed | undefined;
  #resolve!: () => void;
  #reject!: (error: unknown) => void;
  #busy = false;
  #left = false;

  constructor(feed: Feed<T>, sink: Sink<T>, token: Token, sleepers?: Sleepers) {
    this.#feed = feed;
    this.#sink = sink;
    this.#token = token;
    this.#bed = sleepers && new Bed(sleepers, () => this.pump());
    token.listen(this);
    this.done = new Promise((resolve, reject) => {
      this.#resolve = resolve;
      this.#reject = reject;
    });
  }

  get isBusy(): boolean {
    return this.#busy;
  }

  get what(): string | undefined {
    return this.#busy ? undefined : "a hot flow";
  }

  /** The first `pump`, which moves to a fresh stack when nested too deep. */
  greet(prelude?: () => Step): void {
    if (nesting >= MAX_NESTING) return this.pump(() => DONE.then(prelude));
    nesting++;
    try {
      this.pump(prelude);
    } finally {
      nesting--;
    }
  }

  /** Delivers what the feed has, after `prelude`, unless already doing so. */
  pump(prelude?: () => Step): void {
    if (this.#busy) return;
    this.#busy = true;
    try {
      let step = prelude?.();
      while (!step) {
        this.#token.check();
        const value = this.#feed.poll();
        if (value === END) return this.#end();
        if (value === NONE) return this.#sleep();
        step = this.#sink(value);
      }
      whenDone(step, this.#resume, this.#fail);
    } catch (error) {
      this.#fail(error);
    }
  }

  // A cancelled collector gives up its place at once, however slow its cleanup.
  cancel(): void {
    this.#leave();
    this.pump();
  }

  #sleep(): void {
    this.#busy = false;
    this.#bed?.lieDown();
  }

  readonly #resume = (): void => {
    this.#busy = false;
    this.pump();
  };

  readonly #fail = (error: unknown): void => {
    this.#leave();
    this.#reject(error);
  };

  #end(): void {
    this.#leave();
    this.#resolve();
  }

  #leave(): void {
    if (this.#left) return;
    this.#left = true;
    this.#bed?.leave();
    this.#token.forget(this);
    this.#feed.leave();
  }
}
