import type { Group } from "../_core/group.ts";
import { captureContext } from "../_core/host.ts";
import { NONE } from "../_core/none.ts";
import { Ring } from "../_core/ring.ts";
import { noop, toStep } from "../_core/step.ts";
import type { SerialEmitter } from "./_serial_emitter.ts";

/** Where the result of one call will stand. */
export interface PendingResult<R> {
  result: R | typeof NONE;
}

/**
 * The results of concurrent calls, on their way to the collector. Each gets
 * there or to `onUndelivered`, exactly once.
 */
export class Results<R> {
  /** Called as the collector takes a result. */
  onTaken: () => void = noop;
  /** In the order of delivery: as the calls started, or as they finished. */
  readonly #queue = new Ring<PendingResult<R>>();
  readonly #emitter: SerialEmitter<R>;
  readonly #group: Group;
  readonly #isOrdered: boolean;
  readonly #undeliver: (result: R) => void = noop;
  #isFlushing = false;

  constructor(
    emitter: SerialEmitter<R>,
    group: Group,
    isOrdered: boolean,
    onUndelivered: ((result: R) => unknown) | undefined,
  ) {
    this.#emitter = emitter;
    this.#group = group;
    this.#isOrdered = isOrdered;
    emitter.onFree = () => this.#flush();
    if (!onUndelivered) return;
    // Whoever aborts has another async context.
    const inContext = captureContext();
    this.#undeliver = (result) =>
      group.spawn(() => toStep(inContext(() => onUndelivered(result))));
    // At once, as a call that is being waited for may need what a result holds.
    emitter.onClosed = () => this.#discardUnreachable();
    group.addListener({ cancel: emitter.onClosed });
  }

  reserve(): PendingResult<R> {
    const pending: PendingResult<R> = { result: NONE };
    if (this.#isOrdered) this.#queue.push(pending);
    return pending;
  }

  /** `onFilled` is called once the result is in line, and before it is taken. */
  fill(pending: PendingResult<R>, result: R, onFilled?: () => void): void {
    // What an aborted call returns may be cut short.
    if (this.#group.cancelled) return this.#undeliver(result);
    pending.result = result;
    if (!this.#isOrdered) this.#queue.push(pending);
    onFilled?.();
    this.#flush();
  }

  #flush(): void {
    if (this.#isFlushing) return;
    this.#isFlushing = true;
    const queue = this.#queue;
    const emitter = this.#emitter;
    while (
      !emitter.isBusy && !emitter.isClosed && queue.size > 0 &&
      queue.at(0).result !== NONE
    ) {
      emitter.push(queue.shift().result as R);
      this.onTaken();
    }
    this.#isFlushing = false;
    if (emitter.isClosed) emitter.onClosed();
  }

  /** After a cancellation, gives up all results but those ready and next in queue. */
  #discardUnreachable(): void {
    let isCut = this.#emitter.isClosed;
    for (const pending of this.#queue.toArray()) {
      const { result } = pending;
      isCut ||= result === NONE;
      if (!isCut || result === NONE) continue;
      pending.result = NONE;
      this.#undeliver(result);
    }
  }
}
