import { badArgument, checkSize } from "../_core/check.ts";
import { List, listValues, NotifyingLink } from "../_core/list.ts";
import type { Token } from "../_core/token.ts";
import { Waiter } from "../_core/waiter.ts";
import type { WeightOptions } from "./weight_options.ts";

/** Reads the weight that the method `name` was given, which is at most `limit`. */
export function weightOf(
  name: string,
  options: WeightOptions | undefined,
  limit: number,
): number {
  const weight = options?.weight;
  if (weight === undefined) return 1;
  checkSize(name, "weight", weight);
  if (weight <= limit) return weight;
  badArgument(name, "weight", `at most ${limit}`, weight, RangeError);
}

/**
 * The options of a method that is often passed as a callback. `then` gives it a
 * result, and `forEach` a value, an index and an array. Those are not options.
 */
export function optionsAmong(args: unknown[]): WeightOptions | undefined {
  const [first] = args;
  if (args.length === 1 && typeof first === "object" && first) return first;
}

/** A caller who waits for `weight` permits or turns. */
export class WeightedWaiter extends Waiter {
  readonly weight: number;
  readonly #queue: WeightedQueue;

  constructor(queue: WeightedQueue, weight: number, token: Token | undefined) {
    super(token, queue.waitingFor);
    this.weight = weight;
    this.#queue = queue;
  }

  override cancel(reason: unknown): void {
    this.#queue.cancel(this, reason);
  }
}

/** The lock or the limiter that a queue waits for. */
export interface Supply {
  has(weight: number): boolean;
  /** Counts the weight of a waiter who is about to be woken. */
  grant(waiter: WeightedWaiter): void;
  /** Is called when the first waiter was cancelled, as the next may need less. */
  onFirstCancelled(weight: number): void;
}

/**
 * Callers who wait for a part of a supply. Only the first can be served, so a
 * light caller never passes a heavy one. A wait is either served or rejected:
 * an abort that comes after the serving does not undo it.
 */
export class WeightedQueue {
  size = 0;
  /** What `dumpJobs` says that a waiter is waiting for. */
  readonly waitingFor: string;
  readonly #supply: Supply;
  readonly #waiters = new List<WeightedWaiter>();
  readonly #onUnlink = (): void => void this.size--;
  #isServing = false;

  constructor(waitingFor: string, supply: Supply) {
    this.waitingFor = waitingFor;
    this.#supply = supply;
  }

  /** The weight of the first waiter, or 0 if nobody waits. */
  get firstWeight(): number {
    return this.size > 0 ? this.#waiters.next.value.weight : 0;
  }

  /** Adds a waiter, whose token must not be cancelled yet. */
  add(weight: number, token: Token | undefined): WeightedWaiter {
    const waiter = new WeightedWaiter(this, weight, token);
    const link = new NotifyingLink(waiter, this.#onUnlink);
    waiter.registration = this.#waiters.append(link);
    this.size++;
    return waiter;
  }

  /** Wakes waiters, oldest first, for as long as the supply has enough. */
  serve(): void {
    // Polling a signal can run abort listeners, which may release or cancel.
    // The loop that is already running sees what they changed.
    if (this.#isServing) return;
    this.#isServing = true;
    try {
      while (this.size > 0 && this.#supply.has(this.firstWeight)) {
        this.#serveFirst();
      }
    } finally {
      this.#isServing = false;
    }
  }

  cancel(waiter: WeightedWaiter, reason: unknown): void {
    const wasFirst = waiter === this.#waiters.next.value;
    waiter.reject(reason);
    if (wasFirst && !this.#isServing) {
      this.#supply.onFirstCancelled(waiter.weight);
    }
  }

  rejectHeavierThan(limit: number, errorFor: (weight: number) => Error): void {
    for (const waiter of listValues(this.#waiters)) {
      if (waiter.weight > limit) waiter.reject(errorFor(waiter.weight));
    }
  }

  #serveFirst(): void {
    const waiter = this.#waiters.next.value;
    // The waiter may be cancelled or timed out, and not yet have been told.
    waiter.token?.pollSignal();
    waiter.token?.deadline?.tick();
    if (waiter.token?.cancelled) return waiter.reject(waiter.token.reason);
    this.#supply.grant(waiter);
    waiter.resolve();
  }
}
