import { captureContext, type InContext } from "../../_core/async_context.ts";
import type { Group } from "../../_core/group.ts";
import { NONE } from "../../_core/none.ts";
import { Ring } from "../../_core/ring.ts";
import { noop, toStep } from "../../_core/step.ts";
import type { SerialEmitter } from "../../flow/_serial_emitter.ts";
import { captureCollectionContext } from "./collection_context.ts";

/** Holds the result of one call, or `NONE` until there is one. */
export interface PendingResult<R> {
  result: R | typeof NONE;
}

/** The options of `mapConcurrent` that concern its results. */
interface ResultOptions<R> {
  readonly ordered: boolean;
  readonly buffer: number;
  readonly onUndelivered: ((result: R) => unknown) | undefined;
}

/**
 * Passes the results of concurrent calls to the collector. Each result goes
 * either there or to `onUndelivered`, exactly once.
 */
export class Results<R> {
  /** Frees the slot of a call whose result was emitted or has entered the buffer. */
  releaseSlot: () => void = noop;
  /** How many results are ready and not yet emitted. Those past the buffer hold a slot. */
  readyCount = 0;
  /** In the order of delivery: as the calls started, or as they finished. */
  readonly #queue = new Ring<PendingResult<R>>();
  readonly #emitter: SerialEmitter<R>;
  readonly #group: Group;
  readonly #isOrdered: boolean;
  readonly #bufferSize: number;
  readonly #inContext: (work: () => void) => void;
  readonly #onUndelivered: ((result: R) => unknown) | undefined;
  /** `#onUndelivered` must run in the collection's async context, whoever aborts. */
  readonly #inOwnContext: InContext | undefined;
  #isFlushing = false;

  constructor(
    emitter: SerialEmitter<R>,
    group: Group,
    { ordered, buffer, onUndelivered }: ResultOptions<R>,
  ) {
    this.#emitter = emitter;
    this.#group = group;
    this.#isOrdered = ordered;
    this.#bufferSize = buffer;
    this.#inContext = captureCollectionContext(group);
    emitter.onFree = this.#flush.bind(this, undefined);
    if (!onUndelivered) return;
    this.#onUndelivered = onUndelivered;
    this.#inOwnContext = captureContext();
    // Give results up at once. A call that is still running may be waiting for
    // a resource that one of them holds.
    emitter.onClosed = this.#discardUnreachable.bind(this);
    group.addListener({ cancel: emitter.onClosed });
  }

  reserve(): PendingResult<R> {
    const pending: PendingResult<R> = { result: NONE };
    if (this.#isOrdered) this.#queue.push(pending);
    return pending;
  }

  /** Stores a result. `onFilled` is called before the collector can get it. */
  fill(pending: PendingResult<R>, result: R, onFilled?: () => void): void {
    // An aborted call may return an incomplete result, so it is not emitted.
    if (this.#group.cancelled) return this.#discard(result);
    pending.result = result;
    if (!this.#isOrdered) this.#queue.push(pending);
    const fitsInBuffer = ++this.readyCount <= this.#bufferSize;
    onFilled?.();
    this.#flush(pending);
    if (fitsInBuffer) this.releaseSlot();
  }

  /** `own` is the result, if any, in whose async context this call runs. */
  #flush(own?: PendingResult<R>): void {
    if (this.#isFlushing) return;
    this.#isFlushing = true;
    const queue = this.#queue;
    const emitter = this.#emitter;
    while (
      !emitter.isBusy && !emitter.isClosed && queue.size > 0 &&
      queue.at(0).result !== NONE
    ) {
      const holdsSlot = this.readyCount-- > this.#bufferSize;
      if (queue.at(0) === own) emitter.push(queue.shift().result as R);
      else this.#inContext(this.#emitOldest);
      if (holdsSlot) this.releaseSlot();
      // Many results may be left when the source, which also counts, has ended.
      this.#group.deadline?.tick();
    }
    this.#isFlushing = false;
    if (emitter.isClosed) emitter.onClosed();
  }

  readonly #emitOldest = (): void => {
    this.#emitter.push(this.#queue.shift().result as R);
  };

  #discard(result: R): void {
    const onUndelivered = this.#onUndelivered;
    if (!onUndelivered) return;
    this.#group.spawn(() =>
      toStep(this.#inOwnContext!(() => onUndelivered(result)))
    );
  }

  /**
   * Gives `onUndelivered` the results that can no longer be emitted: those
   * behind an unfinished call, or all of them if the emitter is closed.
   */
  #discardUnreachable(): void {
    let isUnreachable = this.#emitter.isClosed;
    for (const pending of this.#queue.toArray()) {
      const { result } = pending;
      isUnreachable ||= result === NONE;
      if (!isUnreachable || result === NONE) continue;
      pending.result = NONE;
      this.#discard(result);
    }
  }
}
