import { trampoline } from "../../_core/depth.ts";
import type { NONE } from "../../_core/none.ts";
import { type END, type Pollable, Reader } from "../../_core/reader.ts";
import { noop, RESOLVED, type Sink, type Step } from "../../_core/step.ts";
import type { CancelListener, Token } from "../../_core/token.ts";
import type { Registration } from "../../_core/waiter.ts";
import type { WaitSet } from "./_wait_set.ts";

/** One subscriber's view of a source that runs whether or not it is read. */
export interface Subscription<T> {
  /** What `dumpJobs` says that an idle subscriber waits for. A hot flow by default. */
  readonly name?: string;
  /** Takes the next value, if there is one. It throws the source's failure. */
  poll(): T | typeof NONE | typeof END;
  /** Is called once, as soon as no more values are wanted. It must not throw. */
  unsubscribe(): void;
}

/** Passes the values of a subscription to a collector. */
export class Subscriber<T> implements Pollable<T>, CancelListener {
  readonly reader: Reader<T> = new Reader();
  /** Settles when it has unsubscribed and the collector is done. */
  readonly done: Promise<void>;
  readonly poll: Subscription<T>["poll"];
  readonly #name: string;
  readonly #unsubscribe: () => void;
  readonly #waitSet: WaitSet | undefined;
  readonly #linkInToken: Registration;
  #isClosed = false;

  /** With no `waitSet`, the source must call `reader.resume` itself. */
  constructor(
    subscription: Subscription<T>,
    sink: Sink<T>,
    token: Token,
    waitSet?: WaitSet,
  ) {
    this.poll = subscription.poll;
    this.#name = subscription.name ?? "a hot flow";
    this.#unsubscribe = subscription.unsubscribe;
    this.done = this.reader.open(this, sink, token);
    this.#waitSet = waitSet;
    this.#linkInToken = token.addListener(this);
    token.stage?.describe({ waitsForEvents: true });
  }

  get waitingFor(): string | undefined {
    return this.reader.isBusy ? undefined : this.#name;
  }

  /** Runs `onSubscribed`, and then delivers the values that are there already. */
  start(onSubscribed: () => Step = noop): void {
    // A collector may subscribe again from its first value, and so on without
    // limit. `trampoline` keeps that from overflowing the stack.
    trampoline(
      () => this.reader.start(onSubscribed),
      () => this.reader.start(() => RESOLVED.then(onSubscribed)),
    );
  }

  park(): void {
    this.#waitSet?.park(this.reader.resume);
  }

  close(): void {
    if (this.#isClosed) return;
    this.#isClosed = true;
    this.#waitSet?.noteLeaving();
    this.#linkInToken.unlink();
    this.#unsubscribe();
  }

  /** Unsubscribes at once, so that a slow cleanup does not hold up the publisher. */
  cancel(): void {
    this.close();
    this.reader.resume();
  }
}
