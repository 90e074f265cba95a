import { List } from "../../_core/list.ts";
import { NONE } from "../../_core/none.ts";
import { Ring } from "../../_core/ring.ts";
import type { Sink, Step } from "../../_core/step.ts";
import type { Task } from "../../_core/task.ts";
import type { Token } from "../../_core/token.ts";
import { Waiter } from "../../_core/waiter.ts";
import type { End } from "../../channels/_inlet.ts";
import type { Overflow } from "../../channels/types.ts";
import { Census } from "./_census.ts";
import type { Hub } from "./_hub.ts";
import { END, Reader } from "./_reader.ts";
import { Sleepers } from "./_sleepers.ts";

/** A position in the stream, and how many subscribers will read it next. */
interface Slot<T> {
  value: T | undefined;
  readers: number;
}

class WaitingEmit<T> extends Waiter {
  readonly value: T;
  readonly #token: Token | undefined;

  constructor(value: T, token: Token | undefined) {
    super(token, "emit");
    this.value = value;
    this.#token = token;
  }

  /**
   * Ends the wait, and tells whether the value counts. It does not if the room
   * was made by an abort that this emit is about to be told of.
   */
  release(): boolean {
    const isAborted = this.#token?.cancelled;
    if (isAborted) this.reject(this.#token!.reason);
    else this.resolve();
    return !isAborted;
  }
}

/**
 * One buffer for all subscribers of a shared flow. Positions count values from
 * the start, with `#head <= #slowest, #replayFrom <= #end`. Counting readers
 * per slot finds the slowest subscriber without looking at each.
 */
export class SharedBuffer<T> implements Hub<T> {
  readonly census: Census = new Census();
  readonly #replay: number;
  readonly #capacity: number;
  readonly #overflow: Overflow;
  /** Positions `#head` to `#end`. The last slot waits for its value. */
  readonly #slots = new Ring<Slot<T>>();
  readonly #emitters = new List<WaitingEmit<T>>();
  readonly #sleepers = new Sleepers();
  #head = 0;
  #slowest = 0;
  #replayFrom = 0;
  #end = 0;
  /** With no capacity: the emit whose value not every subscriber has taken. */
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
    this.#slots.push({ value: undefined, readers: 0 });
  }

  get replayCache(): T[] {
    const slots = this.#slots.toArray(this.#replayFrom - this.#head);
    return slots.slice(0, -1).map((slot) => slot.value as T);
  }

  resetReplayCache(): void {
    this.#replayFrom = this.#end;
    this.#settle();
  }

  tryEmit(value: T): boolean {
    if (this.census.count > 0 && this.#end - this.#slowest >= this.#capacity) {
      if (this.#overflow !== "dropOldest") {
        return this.#overflow === "dropLatest";
      }
      this.#skipOldest();
    }
    this.#append(value);
    this.#settle();
    return true;
  }

  emit(value: T, token: Token | undefined): Step {
    token?.check();
    if (this.tryEmit(value)) return;
    const emitter = new WaitingEmit(value, token);
    emitter.place = this.#emitters.add(emitter);
    this.#settle();
    return emitter.promise;
  }

  /** Ends every collection, once it has read all values. */
  close(end: End): void {
    this.#closed = end;
    this.#sleepers.wake();
  }

  serve(sink: Sink<T>, task: Task, prelude?: () => Step): Step {
    let position = this.#offered ? this.#slowest : this.#replayFrom;
    this.#slowest = Math.min(this.#slowest, position);
    this.#slot(position).readers++;
    // A subscriber whose values were dropped was moved on with the slowest.
    const leaveSlot = (): Slot<T> => {
      const slot = this.#slot(position = Math.max(position, this.#slowest));
      slot.readers--;
      return slot;
    };
    const reader = new Reader<T>(
      {
        poll: () => {
          if (Math.max(position, this.#slowest) === this.#end) {
            return this.#nothing();
          }
          const { value, readers } = leaveSlot();
          this.#slot(++position).readers++;
          if (readers === 0) this.#settle();
          return value as T;
        },
        leave: () => {
          leaveSlot();
          this.#settle();
          this.census.leave();
        },
      },
      sink,
      task,
      this.#sleepers,
    );
    this.census.join();
    reader.greet(prelude);
    this.census.greeted();
    return reader.done;
  }

  #nothing(): typeof NONE | typeof END {
    if (this.#closed?.failed) throw this.#closed.cause;
    return this.#closed ? END : NONE;
  }

  #slot(position: number): Slot<T> {
    return this.#slots.at(position - this.#head);
  }

  #append(value: T): void {
    this.#slot(this.#end++).value = value;
    this.#slots.push({ value: undefined, readers: 0 });
    this.#replayFrom = Math.max(this.#replayFrom, this.#end - this.#replay);
    this.#sleepers.wake();
  }

  /** Moves the slowest subscribers past a value that they will not get. */
  #skipOldest(): void {
    const oldest = this.#slot(this.#slowest++);
    this.#slot(this.#slowest).readers += oldest.readers;
    oldest.readers = 0;
  }

  /** Lets in the emitters that now fit, and frees what nobody will read. */
  #settle(): void {
    this.#findSlowest();
    const room = Math.max(this.#capacity, 1);
    while (!this.#emitters.isEmpty && this.#end - this.#slowest < room) {
      this.#admit(this.#emitters.shift()!);
      this.#findSlowest();
    }
    const needed = Math.min(this.#slowest, this.#replayFrom);
    for (; this.#head < needed; this.#head++) this.#slots.shift();
  }

  #findSlowest(): void {
    for (; this.#slowest < this.#end; this.#slowest++) {
      if (this.#slot(this.#slowest).readers > 0) return;
    }
    const taken = this.#offered;
    this.#offered = undefined;
    taken?.release();
  }

  #admit(emitter: WaitingEmit<T>): void {
    if (this.#capacity === 0) {
      this.#offered = emitter;
      emitter.place = this.#offer;
    } else if (!emitter.release()) return;
    this.#append(emitter.value);
  }

  /** The offered emit's place. Leaving it early takes the value back. */
  readonly #offer = {
    unlink: (): void => {
      if (!this.#offered) return;
      this.#offered = undefined;
      this.#skipOldest();
      this.#settle();
    },
  };
}
