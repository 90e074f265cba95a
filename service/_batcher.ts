import { Alarm } from "../_core/alarm.ts";
import { captureContext } from "../_core/async_context.ts";
import { findTimerClock } from "../_core/clock.ts";
import { onTurnOrTimer } from "../_core/event_loop.ts";
import { RESOLVED } from "../_core/step.ts";
import type { Token } from "../_core/token.ts";
import type { Registration } from "../_core/waiter.ts";
import { Batch, type BatchSettings } from "./_batch.ts";
import { BatchedCall, type CallOwner } from "./_batched_call.ts";

/** The checked arguments of `batchCalls`. */
export interface BatcherSettings<T, R> extends BatchSettings<T, R> {
  readonly size: number;
  readonly timeout: number;
  readonly concurrency: number;
}

/** The calls that wait for a batch. It starts one when it is full or due. */
export class Batcher<T, R> implements CallOwner<T, R> {
  readonly #settings: BatcherSettings<T, R>;
  /** Batches and timers start in it, so that they keep no caller's context. */
  readonly #inContext = captureContext();
  #oldest: BatchedCall<T, R> | undefined;
  #newest: BatchedCall<T, R> | undefined;
  #waiting = 0;
  #running = 0;
  /**
   * Gives each call its time. There is none if `timeout` is 0, or if no clock
   * follows the timers. The time is then the number of timers that have fired.
   */
  #clock: (() => number) | undefined;
  /** The calls that were made up to this time have waited long enough. */
  #dueUntil = -1;
  #timer: Registration | undefined;
  #isTimerPlanned = false;

  constructor(settings: BatcherSettings<T, R>) {
    this.#settings = settings;
  }

  get waitingFor(): string {
    const { name, concurrency } = this.#settings;
    return this.#running < concurrency
      ? `more items for ${name}`
      : `a free slot of ${name}`;
  }

  add(item: T, token: Token | undefined): Promise<R> {
    const { size, timeout } = this.#settings;
    if (this.#waiting === 0) {
      // A test may have faked the clock since the last call.
      this.#clock = timeout > 0 ? findTimerClock() : undefined;
      this.#dueUntil = -1;
    }
    const time = this.#clock?.() ?? this.#dueUntil + 1;
    const promise = new Promise<R>((resolve, reject) => {
      this.#append(new BatchedCall(item, token, this, time, resolve, reject));
    });
    if (this.#waiting === 1 || this.#waiting === size) this.#update();
    return promise;
  }

  cancel(call: BatchedCall<T, R>, reason: unknown): void {
    this.#remove(call);
    call.reject(reason);
    this.#update();
  }

  #append(call: BatchedCall<T, R>): void {
    call.previous = this.#newest;
    if (this.#newest) this.#newest.next = call;
    else this.#oldest = call;
    this.#newest = call;
    this.#waiting++;
  }

  #remove(call: BatchedCall<T, R>): void {
    const { previous, next } = call;
    if (previous) previous.next = next;
    else this.#oldest = next;
    if (next) next.previous = previous;
    else this.#newest = previous;
    call.previous = call.next = undefined;
    this.#waiting--;
  }

  #takeOldest(count: number): BatchedCall<T, R>[] {
    const calls = new Array<BatchedCall<T, R>>(count);
    let next = this.#oldest;
    for (let index = 0; index < count; index++) {
      const call = calls[index] = next!;
      next = call.next;
      call.previous = call.next = undefined;
    }
    this.#oldest = next;
    if (next) next.previous = undefined;
    else this.#newest = undefined;
    this.#waiting -= count;
    return calls;
  }

  /** Starts each batch that can start, and sets a timer for the calls that are left. */
  #update(): void {
    const { size, concurrency } = this.#settings;
    while (
      this.#oldest && this.#running < concurrency &&
      (this.#waiting >= size || this.#oldest.time <= this.#dueUntil)
    ) {
      this.#inContext(() => this.#startBatch());
    }
    if (!this.#oldest) this.#clearTimer();
    else if (this.#settings.timeout > 0) this.#setTimer();
    else if (!this.#isTimerPlanned) {
      // The code that is running may yet fill the batch, and then needs no timer.
      this.#isTimerPlanned = true;
      RESOLVED.then(() => {
        this.#isTimerPlanned = false;
        this.#setTimer();
      });
    }
  }

  #startBatch(): void {
    const calls = this.#takeOldest(
      Math.min(this.#waiting, this.#settings.size),
    );
    // `run` may make a call, which must not find the timer of these.
    if (!this.#oldest) this.#clearTimer();
    this.#running++;
    new Batch(this.#settings, calls).run().then(() => {
      this.#running--;
      this.#update();
    });
  }

  /** A timer for a call that has left is kept. When it fires, the next is set. */
  #setTimer(): void {
    if (this.#timer || !this.#oldest) return;
    const { time } = this.#oldest;
    if (time <= this.#dueUntil) return;
    const { timeout } = this.#settings;
    const left = this.#clock ? timeout - (this.#clock() - time) : timeout;
    const ring = (): void => {
      this.#clearTimer();
      this.#dueUntil = time;
      this.#update();
    };
    if (timeout > 0 && left <= 0) return ring();
    this.#timer = this.#inContext(() =>
      timeout === 0 ? onTurnOrTimer(ring) : new Alarm(Math.ceil(left), ring)
    );
  }

  #clearTimer(): void {
    this.#timer?.unlink();
    this.#timer = undefined;
  }
}
