import type { HeldMessage } from "./_held_message.ts";

/** `dumpJobs` names no more partitions than this. */
const MAX_DESCRIBED = 5;

/** The held messages of one partition, linked from the oldest to the newest. */
export class Partition<T> {
  oldest: HeldMessage<T>;
  newest: HeldMessage<T>;
  isCommitting = false;

  constructor(held: HeldMessage<T>) {
    this.oldest = this.newest = held;
  }

  /**
   * Marks the messages that a commit can cover now, and returns the newest of
   * them. There are none while the oldest message is not finished.
   */
  cover(): HeldMessage<T> | undefined {
    let last: HeldMessage<T> | undefined;
    let held: HeldMessage<T> | undefined = this.oldest;
    for (; held?.state === "finished"; held = held.nextInPartition) {
      held.state = "acknowledging";
      last = held;
    }
    return last;
  }

  /** How many finished messages wait for a commit to start. */
  countFinished(): number {
    let count = 0;
    let held: HeldMessage<T> | undefined = this.oldest;
    for (; held; held = held.nextInPartition) {
      if (held.state === "finished") count++;
    }
    return count;
  }
}

/** The partitions that have held messages. Any other costs no memory. */
export class Partitions<T> {
  readonly #byName = new Map<unknown, Partition<T>>();

  add(held: HeldMessage<T>): void {
    const partition = this.#byName.get(held.partition);
    if (partition) partition.newest = partition.newest.nextInPartition = held;
    else this.#byName.set(held.partition, new Partition(held));
  }

  of(held: HeldMessage<T>): Partition<T> {
    return this.#byName.get(held.partition)!;
  }

  /** Removes `newest` and all before it in its partition, and returns them. */
  removeUpTo(newest: HeldMessage<T>): HeldMessage<T>[] {
    const partition = this.of(newest);
    const removed: HeldMessage<T>[] = [];
    while (removed.at(-1) !== newest) {
      const held = partition.oldest;
      if (held.nextInPartition) partition.oldest = held.nextInPartition;
      else this.#byName.delete(held.partition);
      held.nextInPartition = undefined;
      removed.push(held);
    }
    return removed;
  }

  /** Names the messages that keep a position from advancing, oldest first. */
  describeHoldUps(): string | undefined {
    const holdUps = [...this.#byName.values()]
      .filter(({ isCommitting }) => !isCommitting)
      .sort((a, b) => a.oldest.serial - b.oldest.serial);
    const parts = holdUps.slice(0, MAX_DESCRIBED).map(describeOldest);
    const others = holdUps.length - parts.length;
    if (others > 0) parts.push(`${others} more in other partitions`);
    return parts.join(", ") || undefined;
  }
}

function describeOldest(messages: Partition<unknown>): string {
  const { serial, partition, key } = messages.oldest;
  const place = label("in partition", partition) + label("with key", key);
  const count = messages.countFinished();
  const effect = count > 0
    ? ` (it holds back the commit of ${count} more)`
    : "";
  return `message number ${serial}${place}${effect}`;
}

/** Leaves out an object, as printing it would run its code. */
function label(words: string, value: unknown): string {
  if (typeof value === "string") return ` ${words} ${JSON.stringify(value)}`;
  const isPrintable = value !== undefined && Object(value) !== value;
  return isPrintable ? ` ${words} ${String(value)}` : "";
}
