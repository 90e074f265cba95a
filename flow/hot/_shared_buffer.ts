import { List } from "../../_core/list.ts";
import { NONE } from "../../_core/none.ts";
import { END } from "../../_core/reader.ts";
import { Ring } from "../../_core/ring.ts";
import type { Sink, Step } from "../../_core/step.ts";
import type { Task } from "../../_core/task.ts";
import type { Token } from "../../_core/token.ts";
import { Waiter } from "../../_core/waiter.ts";
import type { End } from "../../channels/_send_end.ts";
import type { Overflow } from "../../channels/types.ts";
import type { HotSource } from "./_hot_source.ts";
import { Subscriber } from "./_subscriber.ts";
import { SubscriberCount } from "./_subscriber_count.ts";
import { WaitSet } from "./_wait_set.ts";

/** A position in the stream, and how many subscribers will read it next. */
interface Entry<T> {
  value: T | undefined;
  readers: number;
}

class WaitingEmit<T> extends Waiter {
  readonly value: T;

  constructor(value: T, token: Token | undefined) {
    super(token, "emit");
    this.value = value;
  }

  /**
   * Ends the wait, and returns whether to emit the value. One abort can both
   * cancel this emit and make room for it, by removing a subscriber. The value
   * is then not emitted.
   */
  release(): boolean {
    const isAborted = this.token?.cancelled;
    if (isAborted) this.reject(this.token!.reason);
    else this.resolve();
    return !isAborted;
  }
}

/**
 * One buffer for all subscribers of a shared flow. A position is the index of a
 * value since the flow was made. `#slowest` and `#replayFrom` always lie
 * between `#head` and `#end`. Each entry counts its readers, so the slowest
 * subscriber is found without visiting every subscriber.
 */
export class SharedBuffer<T> implements HotSource<T> {
  readonly subscribers: SubscriberCount = new SubscriberCount();
  readonly #replay: number;
  readonly #capacity: number;
  readonly #overflow: Overflow;
  /** The entries from `#head` to `#end`. The last one has no value yet. */
  readonly #entries = new Ring<Entry<T>>();
  readonly #emitters = new List<WaitingEmit<T>>();
  readonly #waitSet = new WaitSet();
  #head = 0;
  #slowest = 0;
  #replayFrom = 0;
  #end = 0;
  /**
   * If the capacity is 0, the emit that waits for all subscribers to take its
   * value.
   */
  #offered: WaitingEmit<T> | undefined;
  #closed: End | undefined;

  constructor(
    replay: number,
    extraBuffer: number,
    overflow: Overflow = "suspend",
  ) {
    this.#replay = replay;
    this.#capacity = replay + extraBuffer;
    this.#overflow = overflow;
    this.#entries.push({ value: undefined, readers: 0 });
  }

  get replayCache(): T[] {
    const entries = this.#entries.toArray(this.#replayFrom - this.#head);
    return entries.slice(0, -1).map((entry) => entry.value as T);
  }

  resetReplayCache(): void {
    this.#replayFrom = this.#end;
    this.#update();
  }

  tryEmit(value: T): boolean {
    if (
      this.subscribers.count > 0 && this.#end - this.#slowest >= this.#capacity
    ) {
      if (this.#overflow !== "dropOldest") {
        return this.#overflow === "dropLatest";
      }
      this.#skipOldest();
    }
    this.#append(value);
    this.#update();
    return true;
  }

  emit(value: T, token: Token | undefined): Step {
    token?.throwIfCancelled();
    if (this.tryEmit(value)) return;
    const emitter = new WaitingEmit(value, token);
    emitter.registration = this.#emitters.add(emitter);
    this.#update();
    return emitter.promise;
  }

  /** Ends every collection, once it has read all values. */
  close(end: End): void {
    this.#closed = end;
    this.#waitSet.wakeAll();
  }

  run(sink: Sink<T>, task: Task, onSubscribed?: () => Step): Step {
    let position = this.#offered ? this.#slowest : this.#replayFrom;
    this.#slowest = Math.min(this.#slowest, position);
    this.#entryAt(position).readers++;
    // If this subscriber's next value was dropped, `#skipOldest` has already
    // counted it at `#slowest`.
    const leaveEntry = (): Entry<T> => {
      const entry = this.#entryAt(position = Math.max(position, this.#slowest));
      entry.readers--;
      return entry;
    };
    const subscriber = new Subscriber<T>(
      {
        poll: () => {
          if (Math.max(position, this.#slowest) === this.#end) {
            return this.#noValue();
          }
          const { value, readers } = leaveEntry();
          this.#entryAt(++position).readers++;
          if (readers === 0) this.#update();
          return value as T;
        },
        unsubscribe: () => {
          leaveEntry();
          this.#update();
          this.subscribers.leave();
        },
      },
      sink,
      task,
      this.#waitSet,
    );
    this.subscribers.join();
    subscriber.start(onSubscribed);
    this.subscribers.afterFirstValues();
    return subscriber.done;
  }

  #noValue(): typeof NONE | typeof END {
    if (this.#closed?.failed) throw this.#closed.cause;
    return this.#closed ? END : NONE;
  }

  #entryAt(position: number): Entry<T> {
    return this.#entries.at(position - this.#head);
  }

  #append(value: T): void {
    this.#entryAt(this.#end++).value = value;
    this.#entries.push({ value: undefined, readers: 0 });
    this.#replayFrom = Math.max(this.#replayFrom, this.#end - this.#replay);
    this.#waitSet.wakeAll();
  }

  /** Moves the slowest subscribers past a value that they will not get. */
  #skipOldest(): void {
    const oldest = this.#entryAt(this.#slowest++);
    this.#entryAt(this.#slowest).readers += oldest.readers;
    oldest.readers = 0;
  }

  /**
   * Accepts the waiting emits that now fit, and frees entries that nobody will
   * read.
   */
  #update(): void {
    this.#findSlowest();
    const room = Math.max(this.#capacity, 1);
    while (!this.#emitters.isEmpty && this.#end - this.#slowest < room) {
      this.#acceptEmit(this.#emitters.shift()!);
      this.#findSlowest();
    }
    const needed = Math.min(this.#slowest, this.#replayFrom);
    for (; this.#head < needed; this.#head++) this.#entries.shift();
  }

  #findSlowest(): void {
    for (; this.#slowest < this.#end; this.#slowest++) {
      if (this.#entryAt(this.#slowest).readers > 0) return;
    }
    const taken = this.#offered;
    this.#offered = undefined;
    taken?.release();
  }

  #acceptEmit(emitter: WaitingEmit<T>): void {
    if (this.#capacity === 0) {
      this.#offered = emitter;
      emitter.registration = this.#offerRegistration;
    } else if (!emitter.release()) return;
    this.#append(emitter.value);
  }

  /** If the offered emit is cancelled, this takes its value back. */
  readonly #offerRegistration = {
    unlink: (): void => {
      if (!this.#offered) return;
      this.#offered = undefined;
      this.#skipOldest();
      this.#update();
    },
  };
}
