import {
  badArgument,
  checkBoolean,
  checkLimit,
  checkOptions,
} from "../_core/check.ts";
import { NONE } from "../_core/none.ts";
import { noop, RESOLVED } from "../_core/step.ts";
import type { Registration } from "../_core/waiter.ts";
import type { Queue } from "./_queue.ts";
import { queueOf } from "./_registry.ts";
import { type End, SendEnd, type Sender } from "./_send_end.ts";
import { Channel } from "./channel.ts";
import type { BroadcastOptions, ChannelOptions } from "./types.ts";

/**
 * Copies each value to the queue of every subscriber. A send waits until all of
 * them have room, so a cancelled send reaches none of them.
 */
export class FanOut<T> extends SendEnd<T> {
  /** The last value, kept only when conflating. */
  latest: T | typeof NONE = NONE;
  /** Tells a lazy producer that it has a subscriber. */
  onSubscribe: () => void = noop;
  readonly #options: ChannelOptions<T>;
  readonly #subscribers = new Set<Queue<T>>();
  readonly #full = new Set<Queue<T>>();
  #hasNotified = false;

  constructor(options: ChannelOptions<T>) {
    super();
    this.#options = options;
  }

  override describe(): object {
    return {
      ...super.describe(),
      subscribers: this.#subscribers.size,
      ...this.latest !== NONE && { value: this.latest },
    };
  }

  subscribe(): Channel<T> {
    const channel = new Channel(this.#options);
    const queue = queueOf("subscribe", channel);
    if (this.end) {
      queue.close(this.end);
      return channel;
    }
    if (this.latest !== NONE) queue.offer(this.latest);
    this.#subscribers.add(queue);
    queue.onTake = this.#acceptSenders.bind(this, queue);
    queue.onCancel = this.#unsubscribe.bind(this, queue);
    this.onSubscribe();
    return channel;
  }

  #unsubscribe(queue: Queue<T>): void {
    this.#subscribers.delete(queue);
    this.#acceptSenders(queue);
  }

  offer(value: T): boolean {
    if (this.#full.size > 0) return false;
    if (this.#options.overflow === "dropOldest") this.latest = value;
    for (const queue of this.#subscribers) {
      queue.offer(value);
      if (queue.isFull) this.#full.add(queue);
    }
    return true;
  }

  undeliver(): void {}

  override enqueue(sender: Sender<T>): Registration | undefined {
    const registration = super.enqueue(sender);
    return {
      unlink: (): void => {
        registration?.unlink();
        // Subscribers are closed only when no sender waits, and this may have
        // been the last. Close them in a microtask, because the sender may be a
        // `select` that is still removing its clauses.
        if (this.end) RESOLVED.then(() => this.notifyReceivers(this.end!));
      },
    };
  }

  /** Accepts the values of waiting senders, now that `queue` is not full. */
  #acceptSenders(queue: Queue<T>): void {
    this.#full.delete(queue);
    for (let next; this.#full.size === 0 && (next = this.senders.shift());) {
      // Resolve first. If the sender is a `select` that also receives from this
      // broadcast, that removes its other clause before the value arrives.
      next.resolve();
      this.offer(next.value);
    }
    if (this.end) this.notifyReceivers(this.end);
  }

  protected notifyReceivers(end: End): void {
    if (!this.senders.isEmpty || this.#hasNotified) return;
    this.#hasNotified = true;
    for (const queue of this.#subscribers) queue.close(end);
  }

  protected discard(reason: unknown): void {
    for (const queue of this.#subscribers) queue.cancel(reason);
  }
}

/** Checks broadcast options, and returns those of each subscriber's channel. */
export function subscriberOptions<T>(
  name: string,
  options: BroadcastOptions,
): ChannelOptions<T> {
  checkOptions(name, options);
  const { capacity, conflated = false } = (options ?? {}) as {
    capacity?: number;
    conflated?: boolean;
  };
  checkBoolean(name, "conflated", conflated);
  if (!conflated) {
    checkLimit(name, "capacity", capacity);
    return { capacity };
  }
  if (capacity !== undefined) {
    badArgument(name, "capacity", "left out when conflated", capacity);
  }
  return { capacity: 1, overflow: "dropOldest" };
}
