import { type Link, List } from "../_core/list.ts";
import { NONE } from "../_core/none.ts";
import { END } from "../_core/reader.ts";
import { Ring } from "../_core/ring.ts";
import type { Step } from "../_core/step.ts";
import type { Token } from "../_core/token.ts";
import { Waiter } from "../_core/waiter.ts";
import { WaitSet } from "../flow/hot/_wait_set.ts";

/** A reader's place in a log: the position of the value that it takes next. */
export type Cursor = Link<{ position: number }>;

/**
 * The latest values of one run, and how it ended. A position counts the values
 * from the run's start. A reader has one cursor for old and new values alike,
 * so none can be lost between the replay and the live part.
 */
export class RunLog<T> {
  /** How many values were appended, including those that have been dropped. */
  length = 0;
  /** Whether some reader has been given the error that ended the log. */
  wasErrorRead = false;
  readonly #replay: number;
  readonly #values = new Ring<T>();
  /** The position of the first of `#values`. */
  #head = 0;
  readonly #cursors = new List<Cursor["value"]>();
  #waitSet: WaitSet | undefined;
  /** The source, while it waits for `#readersBehind` to reach `#goal`. */
  #writer: Waiter | undefined;
  #readersBehind = 0;
  /** It is 0 while the source does not wait. No reader is behind that. */
  #goal = 0;
  #status: "open" | "completed" | "failed" = "open";
  #error: unknown;

  constructor(replay: number) {
    this.#replay = replay;
  }

  get hasReaders(): boolean {
    return !this.#cursors.isEmpty;
  }

  get hasFailed(): boolean {
    return this.#status === "failed";
  }

  /** The first position at which a new reader may start. */
  get oldest(): number {
    return Math.max(this.length - this.#replay, 0);
  }

  /** Where the readers wait for the next value. */
  get waitSet(): WaitSet {
    return this.#waitSet ??= new WaitSet();
  }

  /** Adds a value, and then waits while a reader is `replay` values behind. */
  append(value: T, token: Token): Step {
    token.throwIfCancelled();
    this.#values.push(value);
    this.length++;
    this.#waitSet?.wakeAll();
    if (this.length < this.#replay) return;

    // With a `replay` of 0, the source waits until all readers have this value.
    const goal = Math.min(this.length - this.#replay + 1, this.length);
    const cursors = this.#cursors;
    for (let cursor = cursors.next; cursor !== cursors; cursor = cursor.next) {
      if (cursor.value.position < goal) this.#readersBehind++;
    }
    if (this.#readersBehind === 0) return this.#dropOldValues();
    this.#goal = goal;
    this.#writer = new Waiter(token, "a slow reader");
    return this.#writer.promise;
  }

  /** Ends each reader once it has taken all values. */
  complete(): void {
    this.#end("completed");
  }

  /** Fails each reader once it has taken all values. */
  fail(error: unknown): void {
    this.#error = error;
    this.#end("failed");
  }

  /** Adds a reader. `position` must be from `oldest` to `length`. */
  addCursor(position: number): Cursor {
    if (position < this.#goal) this.#readersBehind++;
    return this.#cursors.add({ position });
  }

  removeCursor(cursor: Cursor): void {
    cursor.unlink();
    if (cursor.value.position < this.#goal) this.#noteCaughtUp();
    // A wait set keeps its last promise, and with it a reader's async context.
    if (this.#cursors.isEmpty) this.#waitSet = undefined;
  }

  /** Takes a reader's next value. After the last one, it throws the log's error. */
  poll({ value: reader }: Cursor): T | typeof NONE | typeof END {
    if (reader.position === this.length) return this.#noValue();
    const value = this.#values.at(reader.position - this.#head);
    if (++reader.position === this.#goal) this.#noteCaughtUp();
    return value;
  }

  #noValue(): typeof NONE | typeof END {
    if (this.#status === "open") return NONE;
    if (this.#status === "completed") return END;
    this.wasErrorRead = true;
    throw this.#error;
  }

  #noteCaughtUp(): void {
    if (--this.#readersBehind > 0) return;
    this.#goal = 0;
    this.#dropOldValues();
    this.#writer?.resolve();
    this.#writer = undefined;
  }

  #dropOldValues(): void {
    for (; this.#head < this.oldest; this.#head++) this.#values.shift();
  }

  #end(status: "completed" | "failed"): void {
    this.#status = status;
    this.#writer = undefined;
    this.#waitSet?.wakeAll();
  }
}
